#include "structure.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

namespace phisd::atoms {

namespace {

constexpr std::array<Vec3, 3> cartesian_axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// The part of v at right angles to some orthonormal directions.
Vec3 outside_span(Vec3 v, const std::vector<Vec3>& directions) {
    for (const Vec3 direction : directions) {
        v -= dot(direction, v) * direction;
    }
    return v;
}

}  // namespace

std::vector<std::uint8_t> Structure::fixed() const {
    std::vector<std::uint8_t> flags(held.size());
    std::ranges::transform(held, flags.begin(), [](Held mask) { return mask == all_held; });
    return flags;
}

bool Structure::holds_single_coordinates() const {
    return std::ranges::any_of(held, [](Held mask) { return mask != 0 && mask != all_held; });
}

std::vector<Vec3> Structure::free_directions(Index atom) const {
    std::vector<Vec3> directions;
    for (Index axis = 0; axis < 3; ++axis) {
        if ((held[atom] >> axis & 1) == 0) {
            directions.push_back(held_along_cell && held[atom] != 0
                                     ? unit(outside_span(cell_vector(axis), directions))
                                     : cartesian_axes[axis]);
        }
    }
    return directions;
}

void Structure::hold_along_cell() {
    constexpr double rounding = 1e-12;
    held_along_cell = dot(cell_vector(0), cross(cell_vector(1), cell_vector(2))) != 0;
    std::vector<Held> cartesian(held.size());
    for (Index i = 0; i < count(); ++i) {
        const std::vector<Vec3> directions = free_directions(i);
        for (Index axis = 0; axis < 3; ++axis) {
            const bool is_free = norm(outside_span(cartesian_axes[axis], directions)) < rounding;
            cartesian[i] |= is_free ? 0 : 1 << axis;
        }
        if (std::popcount(cartesian[i]) != std::popcount(held[i])) {
            return;
        }
    }
    held = std::move(cartesian);
    held_along_cell = false;
}

std::optional<std::string> unlike_structures(const Structure& a, const Structure& b,
                                             double tolerance) {
    const auto near = [&](double p, double q) { return std::abs(p - q) <= tolerance; };
    if (a.species != b.species) {
        return "other atoms, or lists them in another order";
    }
    if (a.periodic != b.periodic ||
        (a.lattice().rank() > 0 && !std::ranges::equal(a.cell, b.cell, near))) {
        return "another cell";
    }
    for (Index i = 0; i < a.count(); ++i) {
        if (a.held[i] != b.held[i] || a.held_along_cell != b.held_along_cell ||
            (a.held[i] != 0 && norm(outside_span(a.positions[i] - b.positions[i],
                                                 a.free_directions(i))) > tolerance)) {
            return "other held coordinates, or holds them elsewhere";
        }
    }
    return std::nullopt;
}

std::optional<Cell> cell_from_parameters(Vec3 lengths, Vec3 angles) {
    std::array<double, 3> cosine{};
    for (Index k = 0; k < 3; ++k) {
        if (!(lengths[k] >= 0 && angles[k] > 0 && angles[k] < 180)) {
            return std::nullopt;
        }
        cosine[k] = std::sin((90 - angles[k]) * std::numbers::pi / 180);  // Exactly 0 at 90.
    }
    const double sine = std::sqrt(1 - cosine[2] * cosine[2]);
    const double y = (cosine[0] - cosine[1] * cosine[2]) / sine;
    const double z = std::sqrt(1 - cosine[1] * cosine[1] - y * y);
    if (!(z > 0)) {
        return std::nullopt;
    }
    Cell cell{lengths.x};
    (lengths.y * Vec3{cosine[2], sine, 0}).store(&cell[3]);
    (lengths.z * Vec3{cosine[1], y, z}).store(&cell[6]);
    return cell;
}

}  // namespace phisd::atoms
