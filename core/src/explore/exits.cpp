#include "explore/exits.hpp"

#include <phisd/core/eigenpairs.hpp>

#include "explore/symmetry/eigenspace.hpp"
#include "model/metric_upkeep.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd::landscape {

namespace {

/// The stable modes tried. Nothing else leads on from a minimum, so it gets more than a saddle.
/// Dense algebra gives many for the price of one.
constexpr Index dense_modes_from_minimum = 16;
constexpr Index modes_from_minimum = 5;
constexpr Index modes_from_saddle = 2;

/// Directions need little accuracy. Eigenvalues that agree to twice this are taken as equal.
constexpr double mode_tolerance = 1e-2;

/// The curvature holds until the slope is off its linear prediction by this fraction.
constexpr double nonlinearity = 0.25;
/// The first distance tried, in any unknown and in units of the problem's length, and the number
/// of times that it may be halved or doubled.
constexpr double first_offset = 0.02;
constexpr int most_octaves = 24;

/// A problem that declares no length has one of at least this many times the distance over which
/// the curvature holds, along any of this many exits.
constexpr double lengths_per_reach = 3;
constexpr Index measured_exits = 3;

/// A degenerate point is left along this many mixtures of its flat modes, if it has several.
constexpr Index flat_mixtures = 8;

Eigenpairs lowest_modes_at(Pair& pair, const CriticalPoint& point, Index count) {
    if (is_small(Objective(*pair.problem))) {
        return lowest_eigenpairs(*pair.problem, nullptr, point.x, count, mode_tolerance);
    }
    build_afresh(*pair.metric, point.x, point.index);
    return lowest_eigenpairs(*pair.problem, pair.metric.get(), point.x, count, mode_tolerance);
}

/// A random combination of orthonormal `modes`.
Exit mix_exits(Space& space, std::span<const Exit> modes, std::uint64_t seed, Index stream) {
    // A random vector's projection does not depend on the basis.
    Vector noise(space.size());
    space.randomize(seed, stream, noise);
    Exit mixed{.direction = Vector(space.size()), .rank = modes.back().rank};
    double squares = 0;
    for (const Exit& mode : modes) {
        const double weight = space.dot(noise, mode.direction);
        space.add(1, mixed.direction, weight, mode.direction, mixed.direction);
        mixed.curvature += weight * weight * mode.curvature;
        squares += weight * weight;
    }
    space.scale(1 / std::sqrt(squares), mixed.direction, mixed.direction);
    mixed.curvature /= squares;
    return mixed;
}

/// No eigenvalue tells whether such a direction leads down or up, so it is tried as both. The
/// curvature's size is that of a secant.
void add_flat_exits(Pair& pair, const Node& node, bool upward, std::uint64_t seed,
                    std::vector<Exit>& exits) {
    const CriticalPoint& point = node.point;
    const Eigenpairs lowest =
        lowest_modes_at(pair, point, point.index + std::max<Index>(node.undeclared, 1));
    std::vector<Exit> flat;
    for (Index j = point.index; j < std::ssize(lowest.values); ++j) {
        const In mode = lowest.vectors.col(j);
        flat.push_back({{mode.begin(), mode.end()}, 0, point.index});
    }
    Objective objective(*pair.problem);
    Space& space = objective.space;
    Vector moved(point.x.size());
    Vector g(point.x.size());
    for (Index j = 0; j < (flat.size() > 1 ? flat_mixtures : std::ssize(flat)); ++j) {
        Exit exit = mix_exits(space, flat, seed, j);
        const double t = first_offset * node.length / space.max_norm(exit.direction);
        for (const double side : {t, -t}) {
            if (objective.gradient_beside(point.x, side, exit.direction, moved, g) ==
                Evaluation::ok) {
                exit.curvature = std::min(exit.curvature, -space.norm(g) / t);
            }
        }
        exit.unstable_modes = point.index;
        if (exit.curvature < 0) {
            exits.push_back(exit);
            exit.curvature *= -1;
            exits.insert(exits.end(), upward ? 1 : 0, exit);
        }
    }
}

void add_stable_modes(Pair& pair, const Node& node, std::vector<Exit>& exits) {
    const CriticalPoint& point = node.point;
    const Index first = point.index + node.undeclared;
    const bool dense = is_small(Objective(*pair.problem));
    const Index wanted = point.index > 0 ? modes_from_saddle
                         : dense         ? dense_modes_from_minimum
                                         : modes_from_minimum;
    const Eigenpairs lowest = lowest_modes_at(pair, point, first + wanted);
    for (Index j = first; j < std::ssize(lowest.values); ++j) {
        const In mode = lowest.vectors.col(j);
        if (lowest.values[j] > 0) {
            exits.push_back({{mode.begin(), mode.end()}, lowest.values[j], j - node.undeclared});
        }
    }
}

/// The exits within the space of `modes`, whose eigenvalues are equal.
std::vector<Exit> exits_among(const PointSymmetry& symmetry, std::span<const Exit> modes,
                              double length, std::uint64_t seed) {
    std::vector<Exit> exits = symmetric_exits(symmetry, modes);
    if (modes.size() > 1) {
        Objective objective(symmetry.problem);
        exits.push_back(mix_exits(objective.space, modes, seed, modes.front().rank));
    }
    drop_equivalent_exits(symmetry, length, exits);
    return exits;
}

/// The distance over which the curvature along `direction` holds, and the uncertainty in x.
std::pair<double, double> reach_along(Objective& objective, In x, In direction, double curvature) {
    Space& space = objective.space;
    Vector moved(x.size());
    Vector g(x.size());
    const auto slope = [&](double t) {
        const Evaluation evaluation = objective.gradient_beside(x, t, direction, moved, g);
        return evaluation == Evaluation::ok ? space.dot(g, direction) : NAN;
    };
    const double slope_at_x = slope(0);
    const auto holds = [&](double t) {
        return std::abs(slope(t) - slope_at_x - curvature * t) <=
               nonlinearity * std::abs(curvature) * t;
    };

    const double first = first_offset * objective.problem.length() / space.max_norm(direction);
    const bool grow = holds(first);
    double reach = first;  // Kept if the energy is quadratic, or noise, at every distance.
    for (int octave = 1; octave <= most_octaves; ++octave) {
        const double t = std::ldexp(first, grow ? octave : -octave);
        if (holds(t) != grow) {
            reach = grow ? t / 2 : t;
            break;
        }
    }
    return {reach, std::abs(slope_at_x / curvature)};
}

double length_at(Objective& objective, const Node& node, std::span<const Exit> exits) {
    double length = node.length;
    if (!(objective.problem.traits().length > 0)) {
        for (const Exit& exit : exits.first(std::min(std::ssize(exits), measured_exits))) {
            const double reach =
                reach_along(objective, node.point.x, exit.direction, exit.curvature).first;
            length = std::max(length,
                              lengths_per_reach * reach * objective.space.max_norm(exit.direction));
        }
    }
    return length;
}

}  // namespace

Plan find_exits(Pair& pair, const Group& group, const Node& node, bool upward, std::uint64_t seed) {
    std::vector<Exit> modes;
    for (Index j = 0; j < node.point.index; ++j) {
        const In mode = node.point.modes.col(j);
        modes.push_back({{mode.begin(), mode.end()}, node.point.eigenvalues[j], j});
    }
    if (upward) {
        add_stable_modes(pair, node, modes);
    }
    const PointSymmetry symmetry(*pair.problem, group, node);
    Objective objective(*pair.problem);
    Plan plan{.length = length_at(objective, node, modes)};
    for (auto first = modes.begin(); first != modes.end();) {
        const auto end = std::find_if(first, modes.end(), [&](const Exit& mode) {
            return mode.curvature - first->curvature >
                   2 * mode_tolerance * std::abs(first->curvature);
        });
        std::ranges::move(exits_among(symmetry, {first, end}, plan.length, seed),
                          std::back_inserter(plan.exits));
        first = end;
    }
    for (Exit& exit : plan.exits) {
        exit.unstable_modes = symmetry.unstable_modes_within(exit.subgroup);
    }
    if (node.point.degenerate) {
        add_flat_exits(pair, node, upward, seed, plan.exits);
    }
    return plan;
}

Vector step_off(Objective& objective, In x, In direction, double curvature, double fraction) {
    const auto [reach, uncertainty] = reach_along(objective, x, direction, curvature);
    Vector moved(x.size());
    objective.move(x, std::max(fraction * reach, 4 * uncertainty), direction, moved);
    return moved;
}

}  // namespace phisd::landscape
