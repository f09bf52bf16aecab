// Continuous families of critical points that the problem does not declare.
#pragma once

#include "explore/node.hpp"

namespace phisd::landscape {

/// Whether a path of critical points of one index joins `a` and `b`, which is moved to `image`. It
/// is sought by continuation: a step along the zero modes, then a search back onto the family.
bool one_family(Pair& pair, const Node& a, const Node& b, In image, const SearchOptions& options);

}  // namespace phisd::landscape
