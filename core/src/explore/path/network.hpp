// All that a search for a path has found and has yet to do, which is also its checkpoint.
#pragma once

#include <phisd/core/descents.hpp>

#include "explore/node.hpp"

namespace phisd::path {

using landscape::Node;

struct Saddle {
    Node node;
    std::vector<Descent> descents;  ///< Along its mode, and then against it; as far as made.
};

struct Minimum {
    Node node;
    Vector distances;             ///< To each earlier minimum,
    std::vector<Index> attempts;  ///< and the strings that have been laid to it.
};

/// Where a string had a peak.
struct Guess {
    Vector x;
    Vector tangent;
};

struct Network {
    std::vector<Vector> starts;   ///< Two ends, or one saddle.
    Vector relaxations;           ///< Of the ends, which are the first minima.
    bool up_to_symmetry = false;  ///< Whether images under `Problem::distance` are one point.
    double length = 1;            ///< The problem's.
    std::vector<Minimum> minima;
    std::vector<Saddle> saddles;
    std::vector<Guess> guesses;  ///< Between the two minima of `gap`; the next one last.
    std::pair<Index, Index> gap;
    Index strings = 0;
    Index searches = 0;
    std::vector<std::pair<std::string, Index>> failures;
    Counts counts;
    Counts check_counts;

    [[nodiscard]] bool has_two_ends() const { return starts.size() == 2; }
    [[nodiscard]] double distance(Index a, Index b) const;
    [[nodiscard]] Index attempts(Index a, Index b) const;
    void count_failure(const std::string& reason);
};

Snapshot save(Network network);
/// Throws BadInput for a snapshot that is damaged, or is not of a problem of that size.
Network load(const Snapshot& snapshot, Index size);

/// A step of a route, to the minimum `to`: over a saddle, or else across a gap.
struct Leg {
    Index to = 0;
    std::optional<Index> saddle;
};

/// The route over known saddles whose highest is lowest, and of those the shortest; if any.
std::optional<std::vector<Leg>> joined_route(const Network& network, Index from, Index to);

/// The route between the ends whose gaps are shortest, among those that have had fewer attempts
/// than that; if any.
std::optional<std::vector<Leg>> route_with_gaps(const Network& network, Index most_attempts);

}  // namespace phisd::path
