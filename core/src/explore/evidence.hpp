// How hard a landscape looks, and what it can say about points that it may have missed.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

/// Whether the topology may fix the index sum: no point is known to have been left out, and none
/// is degenerate or has zero modes.
bool sum_may_be_fixed(const State& state, const Traits& traits);

/// Whether the gradient points outward on spheres far around the known points. If it does
/// everywhere there, the index sum inside is 1, by the theorem of Poincaré and Hopf.
bool appears_coercive(Problem& problem, const State& state);

/// Whether `state.coercive` fixes the sum, and the points found have another.
bool misses_index_sum(const State& state, const Traits& traits);

/// The number of random searches that the finds so far call for, in all.
Index wanted_random_searches(const State& state, const Traits& traits, double effort);

/// All but the index sum, which is that of the listed points.
Evidence gather_evidence(const State& state, const Traits& traits);

/// For the message of a run that has made every search.
std::string describe(const Evidence& evidence, Index searches, bool all_indices);

}  // namespace phisd::landscape
