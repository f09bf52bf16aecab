// All that a landscape search knows between two batches.
#pragma once

#include "explore/task.hpp"

#include <deque>

namespace phisd::landscape {

/// A connection as one search found it, between nodes in their order of discovery.
struct Link {
    Edge edge;
    Index sense = 1;
};

using Tally = std::pair<std::string, Index>;  ///< A reason, and how often it was given.

struct State {
    Vector start;
    Index top_index = 0;
    bool index_given = false;  ///< If not, the start may raise it.
    std::optional<double> max_energy;

    std::vector<Node> nodes;                  ///< In their order of discovery.
    std::vector<std::vector<Exit>> exits;     ///< By node; dropped when no task needs them.
    std::vector<std::vector<Index>> reached;  ///< By minimum, the saddles its searches found.
    std::vector<Link> links;

    /// What is left of the current batch, and the number of nodes when it was formed. A run that
    /// stops inside a batch thus goes on exactly as if it had not.
    std::deque<Task> batch;
    Index earlier_nodes = 0;
    std::deque<Task> waiting;

    Index searches = 0;
    std::vector<Tally> failures;
    Status start_status = Status::converged;  ///< Of the first search from the start that failed.
    std::string start_message;
    std::string plugin_message;  ///< Of the first plugin error.
    Counts counts;
    double seconds = 0;
};

Snapshot to_snapshot(State& state);
/// Throws BadInput unless it is a landscape's, with states of that size.
State from_snapshot(const Snapshot& snapshot, Index size);

/// The points, edges and transitions, in their final order, and the totals.
Landscape to_landscape(State state);

}  // namespace phisd::landscape
