// Turns what the searches found into the graph that is reported.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

/// The number of points that a node is listed as.
Index listed_images(const Node& node, const LandscapeOptions& options);

/// Whether enough is known to fill the limit on points with a connected graph, and more.
bool exceeds_point_limit(const State& state, const LandscapeOptions& options);

/// The points with their images, the edges and the transitions, in their final order. If there are
/// more points than the limit allows, `limit` says so, and those behind the lowest barriers are
/// kept.
Landscape to_landscape(const State& state, const Group& group, Problem& problem,
                       const LandscapeOptions& options);

}  // namespace phisd::landscape
