// The two ends of a path, from the states that the user gave.
#pragma once

#include "explore/path/explorer.hpp"

namespace phisd::path {

/// Relaxes the next end, and adds its minimum to the network. Throws BadInput for ends that no path
/// can join, and an `Error` with the status of a search that fails.
void settle_end(Explorer& explorer);

}  // namespace phisd::path
