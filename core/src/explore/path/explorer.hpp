// What each stage of a path needs: searches, and the points known so far.
#pragma once

#include <phisd/core/path.hpp>
#include <phisd/core/search.hpp>

#include "explore/path/alignment.hpp"
#include "explore/path/network.hpp"
#include "model/call_watch.hpp"

namespace phisd::path {

/// It borrows its arguments.
class Explorer {
public:
    Explorer(Pair& plugins, const PathOptions& settings, Network& found);

    /// Throws an `Error` if the user has interrupted, or the limit on calls has been reached.
    void poll() const;

    [[nodiscard]] SearchOptions search_options(Index index) const;
    /// A search that `observer` ends has the status `interrupted`. One that the user ends throws.
    Result seek(In start, SearchOptions chosen, const Observer& observer = {});
    /// A search for a minimum that does not restart, since that could leave the basin.
    Result minimise(In start, const Observer& observer = {});
    /// Goes on from where that has failed, with push-offs and restarts, unless it ran off.
    Result persist(Result failed, const Observer& observer = {});
    /// The end of the search that has just run, if that is verified to have the index.
    [[nodiscard]] std::optional<Node> verified(const Result& result, Index index) const;

    /// The least distance over the images of b that count as the same point.
    [[nodiscard]] double separation(In a, In b) const;
    bool is_same_point(const Node& a, const Node& b);
    std::optional<Index> find_minimum(const Node& node);
    Index add_minimum(Node node);

    Pair& pair;
    Problem& problem = *pair.problem;
    Metric& metric = *pair.metric;
    const PathOptions& options;
    Network& network;
    const Alignment alignment{problem, network.starts.front()};
    const bool costly = has_costly_products(problem);
    Meter meter{problem, {&metric}};
    Counts check_counts = network.check_counts;

private:
    bool is_level_between(const Node& a, In image, const Node& b);

    CallWatch calls_{problem, meter, options.search.max_calls};
};

}  // namespace phisd::path
