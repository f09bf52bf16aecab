// Which atoms are near which.
#pragma once

#include <phisd/atomistic/lattice.hpp>

#include <span>
#include <vector>

namespace phisd::atomistic {

using Points = std::span<const Vec3>;

/// Atom i, and the image of atom j that is `shift` away from j itself.
struct Pair {
    Index i = 0;
    Index j = 0;
    Vec3 shift;

    [[nodiscard]] Vec3 offset(Points positions) const {
        return positions[j] - positions[i] + shift;
    }
};

/// Every pair closer than `reach`, once, sorted by i, then j >= i, then image; in linear time at a
/// bounded density. Positions are finite and may lie outside the cell. `reach` may be infinite if
/// nothing is periodic. Throws std::invalid_argument if it spans too many cells.
std::vector<Pair> find_pairs(Points positions, const Lattice& lattice, double reach);

/// Each atom's distance to its nearest neighbour, ascending. Atoms that are far from all others,
/// compared with most, are left out.
std::vector<double> nearest_distances(Points positions, const Lattice& lattice);

}  // namespace phisd::atomistic
