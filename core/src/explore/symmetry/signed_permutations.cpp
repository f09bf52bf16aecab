#include "explore/symmetry/signed_permutations.hpp"

#include <algorithm>
#include <numeric>

namespace phisd::landscape {

namespace {

/// Up to these numbers of things, there are tried: all maps; those of two things; those of one.
constexpr Index most_for_all_maps = 4;
constexpr Index most_for_pairs = 12;
constexpr Index most_for_singles = 64;

SignedPermutation identity_map(Index count) {
    SignedPermutation map{std::vector<Index>(count), Vector(count, 1.0)};
    std::iota(map.source.begin(), map.source.end(), 0);
    return map;
}

std::vector<SignedPermutation> all_maps(Index count) {
    std::vector<SignedPermutation> maps;
    SignedPermutation map = identity_map(count);
    do {
        for (Index bits = 0; bits < Index{1} << count; ++bits) {
            for (Index i = 0; i < count; ++i) {
                map.sign[i] = (bits >> i) % 2 == 0 ? 1 : -1;
            }
            maps.push_back(map);
        }
    } while (std::ranges::next_permutation(map.source).found);
    return maps;
}

/// The first is the identity.
std::vector<SignedPermutation> likely_maps(Index count) {
    if (count <= most_for_all_maps) {
        return all_maps(count);
    }
    const SignedPermutation same = identity_map(count);
    std::vector<SignedPermutation> maps{same};
    for (Index i = 0; i < count && count <= most_for_singles; ++i) {
        maps.emplace_back(same).sign[i] = -1;
    }
    SignedPermutation reversed = same;
    SignedPermutation rotated = same;
    std::ranges::reverse(reversed.source);
    std::rotate(rotated.source.begin(), rotated.source.begin() + 1, rotated.source.end());
    for (SignedPermutation map : {same, reversed, rotated}) {
        maps.push_back(map);
        std::ranges::fill(map.sign, -1);
        maps.push_back(map);
    }
    for (Index i = 0; i < count && count <= most_for_pairs; ++i) {
        for (Index j = 0; j < i; ++j) {
            SignedPermutation map = same;
            for (int turn = 0; turn < 3; ++turn) {  // An exchange, both signs, and then both.
                if (turn == 1) {
                    map.sign[i] = map.sign[j] = -1;
                }
                std::swap(map.source[i], map.source[j]);
                maps.push_back(map);
            }
        }
    }
    return maps;
}

/// For each point that is an unknown, which one takes its place; empty if the grid does not fit.
std::vector<Index> moved_points(const Grid& grid, const SignedPermutation& of_axes) {
    const Index dimensions = std::ssize(grid.axes);
    std::vector<Index> stride(dimensions, 1);
    for (Index a = 0; a < dimensions; ++a) {
        if (grid.axes[a].points != grid.axes[of_axes.source[a]].points) {
            return {};
        }
        stride[a] = a == 0 ? 1 : stride[a - 1] * grid.axes[a - 1].points;
    }
    std::vector<Index> number(grid.points());
    for (Index point = 0, count = 0; point < grid.points(); ++point) {
        number[point] = grid.inside.empty() || grid.inside[point] != 0 ? count++ : -1;
    }
    std::vector<Index> moved;
    for (Index point = 0; point < std::ssize(number); ++point) {
        Index other = 0;
        for (Index a = 0; a < dimensions; ++a) {
            const Index n = grid.axes[a].points;
            const Index i = point / stride[a] % n;
            // A periodic axis has a point at its lower end and none at the upper.
            const Index mirrored =
                grid.axes[a].boundary == Boundary::periodic ? (n - i) % n : n - 1 - i;
            other += (of_axes.sign[a] > 0 ? i : mirrored) * stride[of_axes.source[a]];
        }
        if ((number[point] < 0) != (number[other] < 0)) {
            return {};
        }
        if (number[point] >= 0) {
            moved.push_back(number[other]);
        }
    }
    return moved;
}

}  // namespace

void SignedPermutation::apply(In x, Out image) const {
    for (std::size_t i = 0; i < source.size(); ++i) {
        image[i] = sign[i] * x[source[i]] + 0.0;  // The sum turns -0 into 0.
    }
}

void for_each_candidate(const Traits& traits,
                        const std::function<void(const SignedPermutation&)>& visit) {
    if (!traits.grid) {
        for (const SignedPermutation& map : likely_maps(traits.size)) {
            visit(map);
        }
        return;
    }
    const Index width = traits.grid->components();
    const std::vector<SignedPermutation> of_components = likely_maps(width);
    SignedPermutation map = identity_map(traits.size);
    for (const SignedPermutation& of_axes : all_maps(std::ssize(traits.grid->axes))) {
        const std::vector<Index> moved = moved_points(*traits.grid, of_axes);
        if (moved.empty()) {
            continue;
        }
        for (const SignedPermutation& within : of_components) {
            for (Index point = 0, i = 0; point < std::ssize(moved); ++point) {
                for (Index c = 0; c < width; ++c, ++i) {
                    map.source[i] = moved[point] * width + within.source[c];
                    map.sign[i] = within.sign[c];
                }
            }
            visit(map);
        }
    }
}

}  // namespace phisd::landscape
