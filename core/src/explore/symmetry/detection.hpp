// Finds a problem's group, by testing maps against its gradient.
#pragma once

#include "explore/symmetry/group.hpp"

namespace phisd::landscape {

struct Symmetry {
    Group group;
    bool partial = false;  ///< Some symmetries were left out, since the group would be too large.
};

/// Of the maps that the problem declares, and of those candidates that pass. Maps that change what
/// the constraints conserve at `start` are left out. Throws BadInput if a declared one fails.
Symmetry find_symmetry(Problem& problem, In start);

}  // namespace phisd::landscape
