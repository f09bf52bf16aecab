// Atoms as a file describes them, and the ways to get and write them.
#pragma once

#include <phisd/atomistic/lattice.hpp>

#include <string>
#include <vector>

namespace phisd::atoms {

using atomistic::Index;
using atomistic::Vec3;

struct Structure {
    std::vector<std::string> species;
    std::vector<Vec3> positions;
    std::vector<std::uint8_t> fixed;
    std::array<double, 9> cell{};
    std::array<bool, 3> periodic{};

    [[nodiscard]] Index count() const { return std::ssize(positions); }
    [[nodiscard]] atomistic::Lattice lattice() const { return {cell.data(), periodic}; }
};

struct XyzFile {
    Structure structure;       ///< The last frame.
    std::vector<Index> lines;  ///< Where each of its atoms stands.
    Index frames = 0;
};

/// Reads XYZ or extended XYZ. Throws BadInput, naming the line and the cause.
XyzFile read_xyz(const std::string& path);

/// Extended XYZ that reads back to the same bits, here and in ASE.
std::string format_xyz(const Structure& structure, double energy);

/// The `count` innermost sites of a decahedron: two give a bond, four a tetrahedron, and seven the
/// pentagonal bipyramid.
Structure decahedral_cluster(Index count, double bond);

}  // namespace phisd::atoms
