// Which searches a landscape makes, and in what order: first the descents that join a saddle to its
// minima; then those through the exits, from the points behind the lowest barriers first; and when
// none of those waits, searches from random starts.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

void schedule(State& state, const Task& task);

/// Returns its number. Unless it is left out, its exits will be sought.
Index add_node(State& state, Node node, Visit visit);

/// After the start has been inspected, or searched from.
void schedule_starts(State& state, const Task& done);
void schedule_exits(State& state, Index node, Plan plan);

/// Fills the empty batch with tasks that wait.
void take_waiting(State& state);
/// Or with at most `count` random searches for points up to that index, from the nodes that have
/// had the fewest.
void take_random(State& state, Index count, Index top_index);

/// By node: whether a search through one of its exits is still to come.
std::vector<bool> may_gain_links(const State& state);

/// Takes the first task off the batch.
void retire_task(State& state);

}  // namespace phisd::landscape
