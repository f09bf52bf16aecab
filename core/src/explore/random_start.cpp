#include "explore/random_start.hpp"

#include "explore/symmetry/cluster.hpp"
#include "model/metric_upkeep.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd::landscape {

namespace {

/// The most that a start moves an unknown, in lengths: near the point, and far from it. Atoms would
/// collide in the second.
constexpr std::array near_displacements{0.1, 0.3};
constexpr std::array far_displacements{0.5, 2.5};

/// The shares of the starts that are far, that lie between two points, that lie in a symmetric
/// subspace, and that seek any index and not one beside the point's own.
constexpr double far_share = 0.4;
constexpr double between_share = 0.25;
constexpr double symmetric_share = 0.4;
constexpr double any_index_share = 0.25;

/// The share of a free cluster's starts that are grown anew with a point symmetry.
constexpr double grown_share = 0.15;
/// A linear cluster has this many rigid motions, and atoms that are held or repeated have fewer.
constexpr Index least_rigid_motions = 5;

/// At a minimum the Hessian is shifted by this share of its lowest eigenvalue, for any zero modes.
constexpr double least_shift = 0.01;

/// A subgroup has at most this many generators, and is drawn at most this often.
constexpr Index most_subgroup_generators = 3;
constexpr int most_subgroup_draws = 8;
/// A subspace that keeps under this share of a displacement has no soft direction.
constexpr double least_kept_share = 0.02;

/// A mixture of all modes, in which the soft and the unstable ones prevail.
Vector soft_mixture(Pair& pair, Objective& objective, const Node& node, std::uint64_t seed) {
    Space& space = objective.space;
    const CriticalPoint& point = node.point;
    Meter meter(*pair.problem, {pair.metric.get()});
    MetricUpkeep metric(objective, meter, point.index, 0);
    if (!is_small(objective)) {
        metric.use(*pair.metric);
        metric.build(point.x, 0);
    }
    ShiftedHessian hessian(objective, metric.preconditioner());
    hessian.move_to(point.x);
    Vector noise(space.size());
    Vector mixture(space.size());
    space.randomize(seed, 0, noise);
    const double shift =
        point.index > 0 ? -2 * point.eigenvalues.front() : least_shift * node.softest;
    if (!hessian.soften(shift, noise, mixture) || !(space.max_norm(mixture) > 0)) {
        space.randomize(seed, 0, mixture);
        objective.geometry.project(space, point.x, mixture);
    }
    return mixture;
}

/// Moves the start into the subspace of a random subgroup, if one has room for its displacement.
void make_symmetric(Objective& objective, const Group& group, Dice& dice, In centre,
                    RandomStart& start) {
    Space& space = objective.space;
    for (int draw = 0; draw < most_subgroup_draws; ++draw) {
        std::vector<Element> generators(1 + dice.below(most_subgroup_generators));
        std::ranges::generate(generators, [&] { return dice.below(group.order()); });
        const Subgroup subgroup = group.generated_by(generators);
        Vector from(centre.begin(), centre.end());
        Vector to = start.x;
        group.symmetrize(objective.problem, subgroup, from);
        group.symmetrize(objective.problem, subgroup, to);
        const double kept = space.distance(to, from) / space.distance(start.x, centre);
        if (!(kept > least_kept_share)) {
            continue;
        }
        space.add(1 / kept, to, 1 - 1 / kept, from, to);
        try {
            objective.move(to, 0, to, to);
        } catch (const BadInput&) {
            continue;  // The subspace misses the constraints here.
        }
        start.x = std::move(to);
        start.confine = group.confinement(objective.problem, subgroup);
        return;
    }
}

/// Most such searches end at a high index, so they serve only where those are sought.
bool may_grow_anew(Objective& objective, const Node& node, Index top_index) {
    const Traits& traits = objective.problem.traits();
    return traits.has_atoms && traits.has_distance && top_index > 1 && is_small(objective) &&
           objective.flat() && node.point.zero_modes - node.undeclared >= least_rigid_motions;
}

}  // namespace

RandomStart random_start(Pair& pair, const Surroundings& around, std::uint64_t seed, Index draw) {
    constexpr std::uint64_t draws_apart = 0x9e3779b97f4a7c15U;
    const std::uint64_t key = (seed * draws_apart + around.node) * draws_apart + draw;
    Dice dice(key);
    Objective objective(*pair.problem);
    const Traits& traits = pair.problem->traits();
    const Node& node = around.nodes[around.node];

    if (may_grow_anew(objective, node, around.top_index) && dice.chance(grown_share)) {
        auto cluster =
            grow_symmetric_cluster(pair.problem->atoms(node.point.x), around.length, dice);
        if (cluster && cluster->positions.size() == node.point.x.size()) {
            return {.x = std::move(cluster->positions),
                    .confine = std::move(cluster->symmetrize),
                    .index = dice.below(2)};
        }
    }

    Vector centre = node.point.x;
    Index index = node.point.index + dice.below(3) - 1;
    // Points that are known only up to the problem's distance have no straight line between them.
    const bool between = !traits.has_distance && objective.flat() && dice.chance(between_share);
    if (between) {
        const Node& other = around.nodes[dice.below(std::ssize(around.nodes))];
        const Element element = other.images[dice.below(std::ssize(other.images))];
        objective.space.add(0.5, centre, 0.5,
                            around.group.image(*pair.problem, element, other.point.x), centre);
        index = std::max(node.point.index, other.point.index) + 1;
    }
    // Without an energy, no saddle's descents need reach a stable point.
    const Index lowest = traits.non_gradient ? 0 : 1;
    if (dice.chance(any_index_share)) {
        index = lowest + dice.below(around.top_index + 1 - lowest);
    }

    RandomStart start{.x = centre, .index = std::clamp(index, lowest, around.top_index)};
    const bool far = !traits.has_atoms && !between && dice.chance(far_share);
    const double displacement =
        around.length * dice.between(far ? far_displacements : near_displacements);
    const Vector mixture = soft_mixture(pair, objective, node, key);
    objective.move(centre, displacement / objective.space.max_norm(mixture), mixture, start.x);
    if (around.group.order() > 1 && dice.chance(symmetric_share)) {
        make_symmetric(objective, around.group, dice, centre, start);
    }
    // Only a small problem's Krylov space holds all the modes that an index could ask for.
    const bool whole = is_small(objective) && !start.confine;
    start.least_index = whole ? start.index : (far || between) ? 0 : 1;
    if (traits.non_gradient && (start.index == 0 || dice.chance(any_index_share))) {
        start.least_index = 0;
    }
    return start;
}

}  // namespace phisd::landscape
