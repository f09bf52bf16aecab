// Reads the landscape checkpoints of release 0.1.0.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

bool has_first_layout(const Snapshot& snapshot);

/// It keeps the points, links and totals, and plans the searches from every point anew. Images
/// were points of their own then, so the run goes on without a group.
State from_first_layout(const Snapshot& snapshot);

}  // namespace phisd::landscape
