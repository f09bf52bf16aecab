// States between two others.
#pragma once

#include "explore/path/atom_layout.hpp"
#include "model/objective.hpp"

namespace phisd::path {

/// `count` states between a and b, at equal steps of the line that joins them, and off it by up to
/// `bow`, which may be empty. Atoms then give way, so that each distance between two of them goes
/// steadily from its value in a to that in b. Where the geometry has no state, one is not finite.
std::vector<Vector> interpolate(Objective& objective, const std::optional<AtomLayout>& layout, In a,
                                In b, In bow, Index count);

}  // namespace phisd::path
