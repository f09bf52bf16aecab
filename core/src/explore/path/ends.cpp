#include "explore/path/ends.hpp"

#include "model/meter.hpp"

#include <fmt/format.h>

namespace phisd::path {

namespace {

/// The share of the way between the ends that may lie along directions that a constraint forbids.
constexpr double most_forbidden_share = 1e-4;

[[noreturn]] void refuse_saddle(const char* name, Index index) {
    throw BadInput(fmt::format(
        "the {} end is no minimum, but a saddle of index {}; move it to the side that you mean{}",
        name, index, index == 1 ? ", or give it alone to have its two descents" : ""));
}

Result relax(Explorer& explorer, const Vector& start, const char* name) {
    // A state that is given to a few digits is not within the tolerance, but is near enough that
    // rounding would choose its side.
    if (!explorer.costly) {
        const Result there =
            verify(explorer.problem, explorer.metric, start,
                   {.seed = explorer.options.search.seed, .observer = [&](const Counts& /*spent*/) {
                        return !explorer.options.cancelled || !explorer.options.cancelled();
                    }});
        explorer.check_counts = add_counts(explorer.check_counts, there.check_counts);
        if (there.status == Status::converged && there.index.value_or(0) > 0) {
            refuse_saddle(name, there.index.value_or(0));
        }
    }
    Result result = explorer.minimise(start);
    if (result.index.value_or(0) > 0 &&
        result.history.front().residual <= explorer.options.search.tolerance) {
        refuse_saddle(name, result.index.value_or(0));
    }
    return explorer.persist(std::move(result));
}

void refuse_unequal_constraints(Explorer& explorer, In a, In b) {
    Objective objective(explorer.problem);
    OrthonormalBasis declared;
    const Index constraints = objective.zero_modes(a, declared);
    if (constraints == 0 || !objective.flat()) {
        return;
    }
    Vector way = explorer.alignment.nearest(a, b);
    objective.space.add(1, way, -1, a, way);
    const Small forbidden =
        gram(objective.space, inputs(declared.vectors().columns(0, constraints)), inputs(way));
    if (forbidden.norm() > most_forbidden_share * objective.space.norm(way)) {
        throw BadInput(fmt::format(
            "the two ends differ in something that {} conserves or holds fixed, so no path joins "
            "them",
            explorer.problem.traits().name));
    }
}

/// If the ends are images of each other, the path must tell images apart. So it must where a cell
/// or fixed atoms give each atom a place.
bool joins_up_to_symmetry(Explorer& explorer, const Node& a, const Node& b) {
    Problem& problem = explorer.problem;
    return problem.traits().has_distance &&
           (!problem.traits().has_atoms || explorer.alignment.is_cluster()) &&
           !(landscape::energies_agree(a, b) && landscape::coincide(problem, a, b, b.point.x));
}

}  // namespace

void settle_end(Explorer& explorer) {
    Network& network = explorer.network;
    const bool is_second = !network.minima.empty();
    const char* name = is_second ? "second" : "first";
    const Vector& start = network.starts[network.minima.size()];
    if (!is_second) {
        refuse_unequal_constraints(explorer, start, network.starts[1]);
    }
    const Result result = relax(explorer, start, name);
    std::optional<Node> node = explorer.verified(result, 0);
    if (!node) {
        throw Error(result.status, fmt::format("the {} end leads to no verified minimum: {}", name,
                                               result.message));
    }
    if (is_second) {
        const Node& first = network.minima[0].node;
        if (explorer.is_same_point(first, *node)) {
            throw BadInput(fmt::format("the two ends {} the same minimum{}; give two that differ",
                                       network.starts[0] == start ? "are" : "relax to",
                                       first.undeclared > 0 ? ", up to its zero modes" : ""));
        }
        network.up_to_symmetry = joins_up_to_symmetry(explorer, first, *node);
        network.length = std::max(first.length, node->length);
    }
    network.relaxations.push_back(explorer.problem.space().distance(start, result.x));
    explorer.add_minimum(std::move(*node));
}

}  // namespace phisd::path
