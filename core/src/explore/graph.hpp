// Turns what the searches found into the graph that is reported.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

/// The points that there are to list, of the classes from that one on.
Index count_points(const State& state, const LandscapeOptions& options, Index first_class = 0);

/// Whether enough is known to fill the limit on points with a connected graph, and more.
bool exceeds_point_limit(const State& state, const Group& group, const LandscapeOptions& options);

/// The points with their images, the edges and the transitions, in their final order. If there are
/// more points than the limit allows, those behind the lowest barriers are kept. A run that is
/// `out_of_searches` omits the points that it had yet to join to the rest.
Landscape to_landscape(const State& state, const Group& group, Problem& problem,
                       const LandscapeOptions& options, bool out_of_searches);

}  // namespace phisd::landscape
