// From a saddle down to the minimum on each side.
#pragma once

#include "explore/path/explorer.hpp"

namespace phisd::path {

/// Makes the saddle's two descents, and adds the new minima that they reach. If it throws, the
/// saddle is left as it was.
void descend(Explorer& explorer, Index saddle);

}  // namespace phisd::path
