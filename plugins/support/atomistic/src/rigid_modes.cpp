#include <phisd/atomistic/symmetry.hpp>

#include <algorithm>

namespace phisd::atomistic {

namespace {

/// Fixed atoms lie on an axis if they are this close to it, relative to its length: about the
/// digits in a file.
constexpr double on_axis = 1e-7;

Vec3 longest(Points vectors) {
    return *std::ranges::max_element(vectors, {}, [](Vec3 v) { return dot(v, v); });
}

/// The axes of the rotations that leave all of `held` as they are. Without any, the first axis is
/// that of a linear molecule.
std::vector<Vec3> free_axes(Points held, Points arms) {
    if (held.empty()) {
        const Frame frame(longest(arms), {});
        return {frame.first, frame.second, frame.third};
    }
    const Vec3 line = longest(held);
    const auto off_axis = [&](Vec3 v) { return norm(cross(line, v)) > on_axis * dot(line, line); };
    return std::ranges::any_of(held, off_axis) ? std::vector<Vec3>{} : std::vector{unit(line)};
}

}  // namespace

std::vector<Motion> rigid_motions(Points positions, std::span<const std::uint8_t> fixed,
                                  const Lattice& lattice, double straightness) {
    const Index count = std::ssize(positions);
    const Index anchor = std::ranges::find_if(fixed, std::identity{}) - fixed.begin();
    std::vector<Motion> motions;
    std::vector<Vec3> held;
    Vec3 pivot;
    if (anchor < std::ssize(fixed)) {
        pivot = positions[anchor];
        for (Index i = anchor + 1; i < count; ++i) {
            if (fixed[i] != 0) {
                held.push_back(positions[i] - pivot);
            }
        }
    } else {
        for (const Vec3 direction : {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}) {
            motions.emplace_back(count, direction);
        }
        for (const Vec3& position : positions) {
            pivot += (1.0 / static_cast<double>(count)) * position;
        }
    }
    for (Index axis = 0; axis < lattice.rank(); ++axis) {
        held.push_back(lattice.basis(axis));
    }

    std::vector<Vec3> arms(count);
    std::ranges::transform(positions, arms.begin(), [&](Vec3 point) { return point - pivot; });
    for (const Vec3 axis : free_axes(held, arms)) {
        Motion turn(count);
        std::ranges::transform(arms, turn.begin(), [&](Vec3 arm) { return cross(axis, arm); });
        if (norm(longest(turn)) > straightness) {
            motions.push_back(std::move(turn));
        }
    }
    return motions;
}

}  // namespace phisd::atomistic
