#include "search/dynamics/following.hpp"

#include "search/dynamics/implicit_step.hpp"

namespace phisd {

namespace {

/// Once steps that lower the residual are under this many lengths, any index will do.
constexpr double capturing_step = 0.01;
/// This many extents from the start, the search has run away.
constexpr double following_horizon = 100;
/// What a metric as good as the Jacobian needs in a step, for each tracked mode.
constexpr Index ideal_solves_per_mode = 8;

Status follow_from(In start, Iterate& iterate, Metric& metric, const FollowingOptions& options,
                   FollowingEnd& end) {
    Objective& objective = iterate.objective;
    Meter meter(objective.problem, {&metric});
    MetricUpkeep upkeep(objective, meter, options.most_climbed,
                        ideal_solves_per_mode * (options.most_climbed + 2));
    upkeep.use(metric);
    Hessian jacobian(objective);
    ImplicitStep step(iterate, jacobian, upkeep.preconditioner());
    step.reset();
    if (options.lead) {
        step.follow(*options.lead);
    }
    bool captured = options.gradient_norm < infinity;
    for (Index count = 0; count < options.most_steps; ++count) {
        if (options.stop && options.stop()) {
            return Status::interrupted;
        }
        if (!step.is_dense()) {
            upkeep.keep(iterate.x(), count, Refresh::automatic, step.estimates());
        }
        end.gradient_norm = iterate.gradient_norm();
        ImplicitStep::Taken taken;
        const ImplicitStep::Range range{options.least_climbed, options.most_climbed};
        if (step.take(captured ? step.any_index(range.most) : range, taken, options.confine)) {
            return Status::stalled;
        }
        end.step = taken.length;
        end.negatives = step.unstable_modes();
        const double lengths = taken.largest / options.length;
        const bool contracts = iterate.gradient_norm() <= end.gradient_norm / 2;
        if ((taken.newton || (captured && contracts)) && lengths <= options.last_step &&
            end.gradient_norm <= options.gradient_norm) {
            return Status::converged;
        }
        captured = captured || (contracts && lengths <= capturing_step && !step.directed());
        if (objective.space.distance(iterate.x(), start) > following_horizon * objective.extent()) {
            return Status::diverged;
        }
    }
    return Status::max_iter;
}

}  // namespace

FollowingEnd follow_dynamics(Objective& objective, Metric& metric, Vector start,
                             const FollowingOptions& options) {
    if (options.confine) {
        options.confine(start);
    }
    if (Vector g = start; objective.gradient(start, g) != Evaluation::ok) {
        return {Status::stalled, std::move(start)};
    }
    const SearchOptions defaults;
    Iterate iterate(objective, defaults);
    const double length = objective.problem.length();
    iterate.begin(start);
    objective.problem.set_length(options.length);
    FollowingEnd end;
    end.status = follow_from(start, iterate, metric, options, end);
    end.x = iterate.x();
    objective.problem.set_length(length);
    return end;
}

}  // namespace phisd
