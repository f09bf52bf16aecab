// A problem's unknowns as the positions of atoms, in a cell that may be periodic.
#pragma once

#include <phisd/core/problem.hpp>

#include "linalg/algebra.hpp"

namespace phisd::path {

using Positions = Eigen::Matrix3Xd;

class AtomLayout {
public:
    /// Empty unless the unknowns are the coordinates of the problem's free atoms.
    static std::optional<AtomLayout> of(Problem& problem, In x);

    /// Of all atoms, the fixed ones too; and back.
    [[nodiscard]] Positions positions(In x) const;
    [[nodiscard]] Vector unknowns(const Positions& positions) const;

    /// The lattice vector that takes an offset to its image in the cell around 0.
    [[nodiscard]] Eigen::Vector3d wrapping(const Eigen::Vector3d& offset) const;
    /// The images of the atoms that hang together most closely.
    [[nodiscard]] Positions in_one_piece(Positions positions) const;

    Atoms atoms;
    std::vector<Index> free;

private:
    Eigen::Matrix3d cell_ = Eigen::Matrix3d::Zero();  ///< The periodic vectors, as columns.
    Eigen::Matrix3d dual_ = Eigen::Matrix3d::Zero();  ///< Its pseudo-inverse.
};

}  // namespace phisd::path
