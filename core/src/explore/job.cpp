#include "explore/job.hpp"

#include <phisd/core/search.hpp>

#include "model/molecule/images.hpp"

namespace phisd::landscape {

namespace {

/// A candidate is refined to this share of the tolerance, which leaves the check no doubt to
/// settle.
constexpr double refined_share = 0.1;
constexpr Index refining_steps = 30;

/// A search that ends on undeclared zero modes has run out onto a plateau, as when a cluster falls
/// apart, if it made `most_faint_share` of its way with a gradient under `faint_gradient` times its
/// largest. Towards a true critical point it makes less, even where the energy is as flat as x^8.
constexpr double faint_gradient = 1e-5;
constexpr double most_faint_share = 0.25;

/// Atoms this many lengths apart are not bound to each other.
constexpr double unbound_lengths = 2;

}  // namespace

Job::Job(const Task& to_do, const BatchInput& shared, Pair& plugins)
    : task(to_do), input(shared), pair(plugins) {
    options.index = task.index;
    options.keep_snapshot = false;
    options.coarse = false;  // An edge is a path on this grid.
    options.check_observer = [this](const Counts& /*spent*/) { return goes_on(); };
}

FollowingEnd Job::follow(Vector start, FollowingOptions following) {
    following.length = plan().length;
    following.stop = input.options.cancelled;
    return follow_eigenvectors(objective, *pair.metric, std::move(start), following);
}

Result Job::seek(In start) {
    double steepest = 0;
    Vector faint_from;
    Result result = search(problem, *pair.metric, start, options, [&](const Progress& at) {
        if (task.kind == Task::Kind::probe) {
            answer.peak = std::max(answer.peak, problem.energy(at.x).value_or(-infinity));
        }
        steepest = std::max(steepest, at.record.residual);
        if (at.record.residual >= faint_gradient * steepest) {
            faint_from.clear();
        } else if (faint_from.empty()) {
            faint_from.assign(at.x.begin(), at.x.end());
        }
        return goes_on();
    });
    if (result.status == Status::bad_input) {
        throw OutOfMemory(result.message);
    }
    faded_ =
        !faint_from.empty() && objective.space.distance(result.x, faint_from) >
                                   most_faint_share * objective.space.distance(result.x, start);
    return result;
}

Result Job::settle(const Vector& x, Index index) {
    options.index = index;
    if (has_costly_products(problem) || origin().noisy) {
        return seek(x);
    }
    const double weight = problem.traits().residual_weight;
    const FollowingEnd end = follow(x, {.most_climbed = index,
                                        .gradient_norm = refined_share * options.tolerance / weight,
                                        .most_steps = refining_steps});
    if (end.status != Status::converged) {
        // Towards a degenerate point Newton's method does converge. This is a nearly flat
        // valley.
        Result result = seek(x);
        if (result.undecided && task.kind != Task::Kind::descend) {
            result.index.reset();
        }
        return result;
    }
    const std::optional<Index> most_steps = std::exchange(options.max_steps, 0);
    Result result = seek(end.x);
    options.max_steps = most_steps;
    // Along a flat mode the point is still far off, and a whole search brings it nearer.
    const std::optional<Node> node = make_node(problem, result, options.tolerance);
    if (result.status == Status::interrupted ||
        (node && node->undeclared == 0 && !result.undecided)) {
        return result;
    }
    options.index = result.index.value_or(index);
    return seek(end.x);
}

void Job::conclude(const Result& result) {
    std::optional<Node> node = make_node(problem, result, options.tolerance);
    if (!node) {
        fail(result.status, result.message);
        return;
    }
    if (drop_if_apart(result.x)) {
        return;
    }
    if (node->undeclared > 0 && faded_) {
        fail(Status::diverged, "the gradient faded away with no critical point in sight");
        return;
    }
    if (!recognise(*node)) {
        find_images(comparer(), *node);
        answer.asymmetric = !images_are_critical(*node);
        answer.node = std::move(node);
    }
}

bool Job::recognise(const Node& node) {
    answer.known = input.catalogue.find(comparer(), node, 0, input.earlier_nodes);
    return answer.known.has_value();
}

/// The symmetries were tested at a few states only.
bool Job::images_are_critical(const Node& node) {
    const double most =
        std::max(options.tolerance, node.point.residual) / problem.traits().residual_weight;
    Vector g(node.point.x.size());
    return std::ranges::all_of(std::span(node.images).subspan(1), [&](Element element) {
        const Vector image = input.group.image(problem, element, node.point.x);
        return objective.gradient(image, g) == Evaluation::ok &&
               objective.space.norm(g) <= (node.noisy ? 2 : 1) * most;
    });
}

bool Job::drop_if_apart(In x) {
    if (!problem.traits().has_atoms) {
        return false;
    }
    const auto fragments = [&](In state) {
        return molecule::count_fragments(problem.atoms(state), unbound_lengths * problem.length());
    };
    const Index count = fragments(x);
    if (count == 1 || count <= fragments(task.has_origin() ? origin().point.x : input.start)) {
        return false;
    }
    fail(Status::diverged, "the atoms came apart");
    answer.failure = "fell_apart";
    return true;
}

void Job::fail(Status status, const std::string& message) {
    answer.status = status;
    answer.message = message;
    // The options were accepted at the start, so only the state can be at fault.
    answer.failure = status == Status::bad_input ? "outside_domain" : to_string(status);
    answer.halt = status == Status::interrupted;
}

}  // namespace phisd::landscape
