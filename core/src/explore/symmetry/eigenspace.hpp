// What the symmetries of a critical point say about the exits from it.
#pragma once

#include "explore/exits.hpp"

namespace phisd::landscape {

/// It borrows all three.
struct PointSymmetry {
    PointSymmetry(Problem& energy, const Group& maps, const Node& point);

    /// The dimension of the unstable directions that the subgroup leaves in place.
    [[nodiscard]] Index unstable_modes_within(const Subgroup& subgroup) const;

    Problem& problem;
    const Group& group;
    const Node& node;
    /// The part of the node's stabilizer that needs no help from the problem's distance.
    Subgroup exact;
};

/// Directions in the space of the orthonormal `modes` that a maximal subgroup leaves in place. By
/// the equivariant branching lemma, that is where critical points lie. Others follow, until their
/// images span the space.
std::vector<Exit> symmetric_exits(const PointSymmetry& symmetry, std::span<const Exit> modes);

/// Keeps the first of each set of exits that symmetries map to each other, and finds the reversals.
void drop_equivalent_exits(const PointSymmetry& symmetry, double length, std::vector<Exit>& exits);

}  // namespace phisd::landscape
