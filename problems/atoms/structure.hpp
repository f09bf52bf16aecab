// Atoms, their cell, and which of their coordinates are held.
#pragma once

#include <phisd/atomistic/lattice.hpp>

#include <optional>
#include <string>
#include <vector>

namespace phisd::atoms {

using atomistic::Index;
using atomistic::Vec3;

/// Three vectors, one after another.
using Cell = std::array<double, 9>;

/// Bit k is set if coordinate k is held.
using Held = std::uint8_t;
constexpr Held all_held = 7;

struct Structure {
    std::vector<std::string> species;
    std::vector<Vec3> positions;
    std::vector<Held> held;
    Cell cell{};
    std::array<bool, 3> periodic{};
    /// The held coordinates are fractional ones, as in VASP, and not x, y and z.
    bool held_along_cell = false;

    [[nodiscard]] Index count() const { return std::ssize(positions); }
    [[nodiscard]] atomistic::Lattice lattice() const { return {cell.data(), periodic}; }
    [[nodiscard]] Vec3 cell_vector(Index axis) const { return Vec3::load(&cell[3 * axis]); }

    /// 1 for each atom that cannot move at all.
    [[nodiscard]] std::vector<std::uint8_t> fixed() const;
    /// Whether an atom is held in some directions and free in others.
    [[nodiscard]] bool holds_single_coordinates() const;
    /// An orthonormal basis of the directions in which the atom may move.
    [[nodiscard]] std::vector<Vec3> free_directions(Index atom) const;

    /// Takes `held` as fractional coordinates, and restates it in x, y and z if that is exact.
    void hold_along_cell();
};

/// What sets b apart from a, other than where its free coordinates are; or nothing. Lengths within
/// `tolerance` are equal.
std::optional<std::string> unlike_structures(const Structure& a, const Structure& b,
                                             double tolerance);

/// The cell with lengths a, b, c and angles alpha, beta, gamma in degrees, whose a lies along x
/// and b in the xy plane. Empty if there is none.
std::optional<Cell> cell_from_parameters(Vec3 lengths, Vec3 angles);

/// The `count` innermost sites of a decahedron: two give a bond, four a tetrahedron, and seven the
/// pentagonal bipyramid.
Structure decahedral_cluster(Index count, double bond);

}  // namespace phisd::atoms
