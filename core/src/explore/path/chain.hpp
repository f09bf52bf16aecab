// The points of a network in the order of a path.
#pragma once

#include <phisd/core/path.hpp>

#include "explore/path/network.hpp"

namespace phisd::path {

/// Fills the path's points, transitions, pieces, profile and images.
void assemble_chain(const Network& network, Path& path);

}  // namespace phisd::path
