// All that a run has found and has yet to do, and its form in a checkpoint.
#pragma once

#include "explore/branch/step.hpp"
#include "explore/branch/switching.hpp"

namespace phisd::branch {

struct State {
    Diagram diagram;
    std::optional<Head> head;  ///< Of the last branch, while it is being followed.
    std::vector<Junction> junctions;
    std::vector<Departure> departures;  ///< Found, and not yet followed.
    Index dead_ends = 0;                ///< Junctions at which no other branch was found.
};

Snapshot save(State& state, Units& units);
/// Throws BadInput unless the snapshot is intact, and has that many unknowns.
void load(const Snapshot& snapshot, Index unknowns, State& state, Units& units);

}  // namespace phisd::branch
