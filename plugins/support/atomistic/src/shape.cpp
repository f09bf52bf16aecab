#include <phisd/atomistic/shape.hpp>

#include <algorithm>
#include <numbers>

namespace phisd::atomistic {

namespace {

/// The ways to go on with `images`, a map of the first atoms that keeps all their distances.
Index count_permutations(Points at, std::span<const std::string> species, double tolerance,
                         std::vector<std::size_t>& images) {
    const std::size_t next = images.size();
    Index count = next == at.size() ? 1 : 0;
    for (std::size_t image = 0; next < at.size() && image < at.size(); ++image) {
        bool fits = species[image] == species[next];
        for (std::size_t i = 0; fits && i < next; ++i) {
            fits = image != images[i] &&
                   std::abs(norm(at[next] - at[i]) - norm(at[image] - at[images[i]])) <= tolerance;
        }
        if (fits) {
            images.push_back(image);
            count += count_permutations(at, species, tolerance, images);
            images.pop_back();
        }
    }
    return count;
}

}  // namespace

// The eigenvalues of a symmetric 3 x 3 matrix, by the trigonometric solution of its cubic.
std::array<double, 3> principal_moments(Points positions) {
    Vec3 centre;
    for (const Vec3& position : positions) {
        centre += (1.0 / static_cast<double>(positions.size())) * position;
    }
    const std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    std::array<Vec3, 3> deviation{};
    double mean = 0;
    for (const Vec3& position : positions) {
        const Vec3 arm = position - centre;
        mean += 2 * dot(arm, arm) / 3;
        for (Index a = 0; a < 3; ++a) {
            deviation.at(a) += (dot(arm, arm) / 3) * axes.at(a) - arm[a] * arm;
        }
    }
    const auto& [u, v, w] = deviation;
    const double spread = std::sqrt((dot(u, u) + dot(v, v) + dot(w, w)) / 6);
    const double cosine = spread > 0 ? dot(u, cross(v, w)) / (2 * std::pow(spread, 3)) : 0;
    const double angle = std::acos(std::clamp(cosine, -1.0, 1.0));
    const auto root = [&](int turns) {
        return std::max(0.0,
                        mean + 2 * spread * std::cos((angle + 2 * std::numbers::pi * turns) / 3));
    };
    return {root(1), root(2), root(0)};
}

Index point_group_order(Points positions, std::span<const std::string> species, double tolerance) {
    std::vector<std::size_t> images;
    const auto [first, second, third] = principal_moments(positions);
    // The mirror in a flat cluster's own plane moves no atom.
    const bool flat =
        first + second - third <= 2 * tolerance * tolerance * static_cast<double>(positions.size());
    return (flat ? 2 : 1) * count_permutations(positions, species, tolerance, images);
}

}  // namespace phisd::atomistic
