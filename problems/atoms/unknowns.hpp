// The map between the atoms' positions and the state, which leaves out what is held.
#pragma once

#include "structure.hpp"

#include <phisd/atomistic/springs.hpp>
#include <phisd/atomistic/symmetry.hpp>
#include <phisd/authors/types.hpp>

namespace phisd::atoms {

using plugin::In;
using plugin::Out;

/// Each atom gives its components along its free directions: x, y and z if nothing holds it.
class Unknowns {
public:
    explicit Unknowns(const Structure& structure);

    [[nodiscard]] Index size() const { return first_.back(); }
    [[nodiscard]] bool moves(Index atom) const { return width(atom) > 0; }

    void gather(atomistic::Points all, Out out) const;
    /// Sets the positions of the atoms that move.
    void place(In x, std::vector<Vec3>& positions) const;
    /// The same for velocities, whose held components are 0.
    void scatter(In v, std::vector<Vec3>& velocities) const;

    /// The stiffness matrix of the springs in these unknowns.
    void assemble(std::span<const atomistic::Spring> springs, plugin::Csr& matrix) const;

    /// As `atomistic::rigid_motions`, for the motions that change no held coordinate.
    [[nodiscard]] std::vector<atomistic::Motion> rigid_motions(std::vector<Vec3> positions,
                                                               const atomistic::Lattice& lattice,
                                                               double bond) const;

private:
    [[nodiscard]] Index width(Index atom) const { return first_[atom + 1] - first_[atom]; }
    /// The vector with these components along the atom's free directions.
    [[nodiscard]] Vec3 combine(Index atom, In values) const;
    [[nodiscard]] Vec3 held_part(Index atom, Vec3 v) const;

    std::vector<std::uint8_t> fixed_;
    std::vector<Index> first_{0};  ///< Each atom's first unknown, and then their number.
    // Both are empty unless single coordinates are held.
    std::vector<Vec3> directions_;                 ///< One for each unknown.
    std::vector<std::pair<Index, Vec3>> anchors_;  ///< Such an atom, and its position's held part.
};

}  // namespace phisd::atoms
