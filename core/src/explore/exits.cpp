#include "explore/exits.hpp"

#include <phisd/core/eigenpairs.hpp>

namespace phisd::landscape {

namespace {

/// The stable modes tried. Nothing else leads on from a minimum, so it gets more than a saddle.
constexpr Index modes_from_minimum = 16;
constexpr Index modes_from_saddle = 3;  ///< Also those among which equal ones are combined.

/// Directions need little accuracy. Eigenvalues that agree to twice this are taken as equal.
constexpr double mode_tolerance = 1e-2;

/// The curvature holds until the slope is off its linear prediction by this fraction.
constexpr double nonlinearity = 0.25;
/// The first distance tried, in any unknown and in units of the problem's length, and the number
/// of times that it may be halved or doubled.
constexpr double first_offset = 0.02;
constexpr int most_octaves = 24;

/// A degenerate point is left along this many mixtures of its flat modes, if it has several.
constexpr Index flat_mixtures = 8;

Eigenpairs lowest_modes_at(Pair& pair, const CriticalPoint& point, Index count) {
    pair.metric->restore({});
    pair.metric->update(point.x, {.index = point.index});
    return lowest_eigenpairs(*pair.problem, pair.metric.get(), point.x, count, mode_tolerance);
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
    const Index wanted = point.index == 0 ? modes_from_minimum : modes_from_saddle;
    const Eigenpairs lowest = lowest_modes_at(pair, point, first + wanted);
    for (Index j = first; j < std::ssize(lowest.values); ++j) {
        const In mode = lowest.vectors.col(j);
        if (lowest.values[j] > 0) {
            exits.push_back({{mode.begin(), mode.end()}, lowest.values[j], j - node.undeclared});
        }
    }
}

}  // namespace

Exit mix_exits(Space& space, std::span<const Exit> modes, std::uint64_t seed, Index stream) {
    // A random vector's projection does not depend on the basis.
    Vector noise(space.size());
    space.randomize(seed, stream, noise);
    Exit mixed{.direction = Vector(space.size()), .rank = modes.back().rank, .mixed = true};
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

std::vector<Exit> find_exits(Pair& pair, const Node& node, bool upward, std::uint64_t seed) {
    std::vector<Exit> exits;
    for (Index j = 0; j < node.point.index; ++j) {
        const In mode = node.point.modes.col(j);
        exits.push_back({{mode.begin(), mode.end()}, node.point.eigenvalues[j], j});
    }
    if (upward) {
        add_stable_modes(pair, node, exits);
    }
    Objective objective(*pair.problem);
    const Index modes = std::ssize(exits);
    for (Index first = 0, end = 0; first < modes; first = end) {
        const double value = exits[first].curvature;
        while (end < modes &&
               exits[end].curvature - value <= 2 * mode_tolerance * std::abs(value)) {
            ++end;
        }
        if (end - first == 1 || first >= node.point.index + modes_from_saddle) {
            continue;
        }
        for (Index j = first; j < end; ++j) {
            Exit mixed =
                mix_exits(objective.space, std::span(exits).subspan(first, end - first), seed, j);
            mixed.rank = exits[j].rank;
            exits.push_back(std::move(mixed));
        }
    }
    if (node.point.degenerate) {
        add_flat_exits(pair, node, upward, seed, exits);
    }
    return exits;
}

Vector step_off(Objective& objective, In x, In direction, double curvature, double fraction) {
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
    const double uncertainty = std::abs(slope_at_x / curvature);
    objective.move(x, std::max(fraction * reach, 4 * uncertainty), direction, moved);
    return moved;
}

}  // namespace phisd::landscape
