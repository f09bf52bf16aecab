// States between two others.
#pragma once

#include "explore/path/atom_layout.hpp"
#include "model/objective.hpp"

namespace phisd::path {

/// States at these ascending fractions of the line from a to b, and off it by up to
/// `bow`, which may be empty. Atoms then give way, so that each distance between two of them goes
/// steadily from its value in a to that in b. Where the geometry has no state, one is not finite.
std::vector<Vector> interpolate(Objective& objective, const std::optional<AtomLayout>& layout, In a,
                                In b, In bow, In fractions);

inline Vector state_between(Objective& objective, const std::optional<AtomLayout>& layout, In a,
                            In b, double fraction) {
    return interpolate(objective, layout, a, b, {}, {&fraction, 1}).front();
}

}  // namespace phisd::path
