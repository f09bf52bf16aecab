#include "explore/task.hpp"

#include <phisd/core/search.hpp>

#include "explore/flow.hpp"
#include "explore/probe.hpp"
#include "model/meter.hpp"

namespace phisd::landscape {

namespace {

/// A probe that has a point to find needs far fewer steps; most of the others have none. A
/// raised step limit lends it a tenth.
constexpr Index probe_steps = 100;

/// The search that follows steepest descent may move this fraction of the way from the saddle.
constexpr double most_polish = 0.05;

bool is_known_minimum(Job& job, In x, double gradient, double distance) {
    if (job.recognise(make_candidate(job.objective, {x.begin(), x.end()}, job.problem.energy(x),
                                     distance, gradient))) {
        const CriticalPoint& found = job.input.catalogue.nodes[job.answer.known->node].point;
        if (found.index > 0 || found.degenerate) {
            job.answer.known.reset();
        }
    }
    return job.answer.known.has_value();
}

void descend(Job& job, Exit exit) {
    Vector source = job.origin().point.x;
    for (int push = 0;; ++push) {
        job.problem.set_length(job.origin().length);
        const Vector start =
            step_off(job.objective, source, exit.direction, exit.curvature, descent_offset);
        const FlowEnd end =
            steepest_descent(job.pair, source, start, exit.curvature, job.input.options.cancelled,
                             [&](In x, double gradient, double distance) {
                                 return is_known_minimum(job, x, gradient, distance);
                             });
        if (job.answer.known) {
            job.answer.followed = true;
            return;
        }
        if (end.status == Status::diverged || end.status == Status::interrupted) {
            job.fail(end.status, "steepest descent found no bottom");
            return;
        }
        Result result = end.status == Status::converged ? job.settle(end.x, 0) : job.seek(end.x);
        job.answer.followed = job.objective.space.distance(result.x, end.x) <=
                              most_polish * job.objective.space.distance(source, end.x);
        const bool on_ridge = job.origin().point.index == 1 && result.index.value_or(0) > 0;
        if (!on_ridge || !job.answer.followed || push == most_ridge_pushes) {
            job.conclude(result);
            return;
        }
        job.options.index = 0;
        source = std::move(result.x);
        exit.direction.assign(result.modes.col(0).begin(), result.modes.col(0).end());
        exit.curvature = result.eigenvalues.front();
    }
}

Exit chosen_exit(Job& job) {
    Exit exit = job.plan().exits[job.task.exit];
    job.objective.space.scale(static_cast<double>(job.task.sense), exit.direction, exit.direction);
    return exit;
}

bool pair_works(Job& job) {
    job.options.lead.reset();
    job.options.index = job.origin().point.index;
    job.options.max_steps = 0;
    return search(job.problem, *job.pair.metric, job.origin().point.x, job.options)
        .index.has_value();
}

void guarded(Job& job, const std::function<void()>& work) {
    job.problem.set_length(job.origin().length);
    job.options.recover = false;
    const Index limit = job.options.step_limit();
    job.options.max_steps = std::max(std::min(limit, probe_steps), limit / 10);
    try {
        work();
    } catch (const OutOfMemory& error) {
        job.fail(error.status, error.what());
        job.answer.halt = true;
    } catch (const Error& error) {
        job.fail(error.status, error.what());
    }
    // Far out, a healthy plugin may fail too. One that fails at a known point is broken.
    job.answer.halt |= job.answer.status == Status::plugin_error && !pair_works(job);
}

void from_start(Job& job) {
    if (job.task.kind == Task::Kind::inspect) {
        job.options.max_steps = 0;
        job.options.recover = false;
    }
    job.conclude(job.seek(job.input.start));
}

void from_node(Job& job) {
    if (job.task.kind == Task::Kind::plan) {
        job.answer.plan = find_exits(job.pair, job.input.group, job.origin(),
                                     job.origin().point.index < job.input.top_index,
                                     job.options.seed + job.task.node);
    } else if (job.task.kind == Task::Kind::descend) {
        descend(job, chosen_exit(job));
    } else if (job.task.kind == Task::Kind::probe) {
        probe_exit(job, chosen_exit(job));
    } else {
        probe_at_random(job);
    }
}

void verify_again(Job& job, const Answer& unverified) {
    job.answer.followed = unverified.followed;
    job.answer.peak = unverified.peak;
    const CriticalPoint& found = unverified.node.value().point;
    job.conclude(job.settle(found.x, found.index));
}

}  // namespace

Answer perform(const Task& task, const BatchInput& input, Pair& pair) {
    Job job(task, input, pair);
    const Meter meter(job.problem, {pair.metric.get()});
    if (task.has_origin()) {
        guarded(job, [&] { from_node(job); });
    } else {
        from_start(job);
    }
    job.answer.counts = meter.counts();
    return std::move(job.answer);
}

Answer confirm(const Task& task, const Answer& unverified, const BatchInput& input, Pair& pair) {
    Job job(task, input, pair);
    const Meter meter(job.problem, {pair.metric.get()});
    guarded(job, [&] { verify_again(job, unverified); });
    job.answer.counts = add_counts(meter.counts(), unverified.counts);
    return std::move(job.answer);
}

}  // namespace phisd::landscape
