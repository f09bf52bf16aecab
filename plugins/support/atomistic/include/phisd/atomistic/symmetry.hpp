// The motions and relabellings that leave the energy of some atoms unchanged.
#pragma once

#include <phisd/atomistic/neighbours.hpp>

#include <optional>

namespace phisd::atomistic {

/// A velocity for each atom.
using Motion = std::vector<Vec3>;

/// Up to six independent rigid motions that keep the lattice and the fixed atoms in place.
/// `fixed` is empty, or has a flag for each atom. Atoms that are all within `straightness` of an
/// axis count as lying on it, so that turning about it is no motion.
std::vector<Motion> rigid_motions(Points positions, std::span<const std::uint8_t> fixed,
                                  const Lattice& lattice, double straightness);

/// If the atoms in a periodic cell hang together by steps under `reach`, and are that far from all
/// their images: their positions as one piece, for which the cell then does not matter.
std::optional<std::vector<Vec3>> as_cluster(Points positions, const Lattice& lattice, double reach);

/// A `straightness` in bond lengths. A search for a linear molecule ends this close to the axis,
/// and there a turn about it is the second of two bends, with the same curvature as the first.
constexpr double linear_within = 0.02;

/// What two arrangements of the same atoms have in common.
struct Composition {
    std::vector<Index> kind;  ///< Atoms of a kind may be exchanged, if both are free or fixed.
    std::vector<std::uint8_t> fixed;  ///< One per atom.
    Lattice lattice;
    double bond = 1;  ///< The usual distance between neighbours.
};

/// The least 2-norm of a - b over the translations, rotations, reflections and exchanges of b that
/// map the lattice and the fixed atoms onto themselves. It is an upper bound once atoms are a good
/// part of a bond away from their partners.
double symmetric_distance(Points a, Points b, const Composition& composition);

}  // namespace phisd::atomistic
