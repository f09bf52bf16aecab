// All that a landscape search knows between two batches.
#pragma once

#include "explore/task.hpp"

#include <deque>

namespace phisd::landscape {

/// A connection as one search found it, between images of two nodes.
struct Link {
    Match from;
    Match to;
    Edge::Kind kind = Edge::Kind::downward;
    Index sense = 1;  ///< Of a descent: the side of the saddle.
};

using Tally = std::pair<std::string, Index>;  ///< A reason, and how often it was given.

/// What has been done about a node.
struct Visit {
    std::string left_out;  ///< Why it is neither listed nor searched from, if it is not.
    double level = 0;      ///< The highest energy on the way by which it was found.
    Index found_at = 0;    ///< The number of searches by then.
    bool found_at_random = false;
    Index arrivals = 0;          ///< Searches from elsewhere that ended there.
    Index pending = 0;           ///< Its tasks that are planned and not yet done.
    Index pending_descents = 0;  ///< Those of them that are to join it to its minima.
    Index random_searches = 0;
    bool leads_down = false;  ///< Whether it has a link down, or steepest descent has sought one.
};

/// A task that waits its turn. The least key comes first.
struct Waiting {
    Task task;
    bool urgent = false;
    double level = 0;
    Index serial = 0;

    [[nodiscard]] auto key() const { return std::tuple(!urgent, level, serial); }
};

struct State {
    Vector start;
    Index top_index = 0;
    bool index_given = false;  ///< If not, the start may raise it.
    std::optional<double> max_energy;
    bool symmetric = true;   ///< Whether the problem's group is used,
    Index group_order = 1;   ///< and its order.
    bool asymmetry = false;  ///< Whether it was given up, when an image proved false.

    Catalogue catalogue;
    std::vector<Plan> plans;  ///< By node. The exits are dropped when no task needs them.
    std::vector<Visit> visits;
    std::vector<Link> links;
    Index inherited = 0;  ///< The first nodes, if they are from a checkpoint of the first layout.

    /// What is left of the current batch, and the number of nodes when it was formed. A run that
    /// stops inside a batch thus goes on exactly as if it had not.
    std::deque<Task> batch;
    Index earlier_nodes = 0;
    std::vector<Waiting> waiting;  ///< A heap.
    Index planned = 0;             ///< The tasks that have ever waited.

    Index searches = 0;
    Index random_searches = 0;
    Index random_searches_at_find = 0;  ///< When the last class was found.
    std::optional<bool> coercive;       ///< Once that has been tested.
    std::vector<Tally> failures;
    Status start_status = Status::converged;  ///< Of the first search from the start that failed.
    std::string start_message;
    std::string plugin_message;  ///< Of the first plugin error.
    Counts counts;
    double seconds = 0;

    [[nodiscard]] const Node& node(Index i) const { return catalogue.nodes[i]; }
    [[nodiscard]] bool is_kept(Index i) const { return visits[i].left_out.empty(); }
    /// The nodes that are.
    [[nodiscard]] std::vector<Index> kept() const;
    /// Those of them that links join to the first.
    [[nodiscard]] std::vector<Index> connected() const;
};

Snapshot to_snapshot(State& state);
/// Of this layout or the first. Throws BadInput unless it is a landscape's, with states of that
/// size.
State from_snapshot(const Snapshot& snapshot, Index size);

}  // namespace phisd::landscape
