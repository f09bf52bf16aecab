// The minima and saddles that join two states.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd {

struct PathOptions {
    /// For every search; the method must be adaptive. Its `index` and `masses` are not read, and
    /// its `max_calls` bounds the whole path.
    SearchOptions search;
    Index max_searches = 200;  ///< For saddles.
    /// One for each unknown, or none. Descents and arc lengths are weighted by them, unless the
    /// problem has a geometry of its own.
    Vector masses;
    bool keep_snapshot = false;       ///< Fill `Path::snapshot`.
    std::function<bool()> cancelled;  ///< Polled at every step.
};

struct Path {
    /// `converged` if the ends are joined, `stalled` if no connection was found, `max_iter` at the
    /// limit on searches or calls, `interrupted`, `plugin_error`, or how the search from an end
    /// failed.
    Status status = Status::converged;
    std::string message;

    /// Minima and saddles in turn, from the first end to the second. If those are not joined, the
    /// shortest chain with gaps is followed by all other points that were found.
    std::vector<CriticalPoint> points;
    std::vector<Transition> transitions;     ///< In that order, and so are each one's minima.
    std::vector<std::vector<Index>> pieces;  ///< The runs of points that descents join.
    std::vector<Index> ends;                 ///< The places of the two ends, if two were given.
    Vector relaxations;                      ///< How far each of them moved to its minimum.

    /// Arc length and energy along the chain. A gap counts as its straight distance. Without an
    /// energy, the gradient is integrated from 0.
    std::vector<std::array<double, 2>> profile;
    Vector arc_lengths;  ///< Of the chain's points, which are the first of `points`.
    Columns images;      ///< States along the chain; fewer, the larger they are.
    Vector image_arc_lengths;

    Index searches = 0;
    std::map<std::string, Index> failures;  ///< Searches and descents in vain, by reason.
    Counts counts;
    Counts check_counts;  ///< The index checks' share.
    double seconds = 0;
    std::optional<Snapshot> snapshot;
};

/// What an observer is shown. It is valid during the call.
struct PathProgress {
    Index minima = 0;
    Index saddles = 0;
    Index searches = 0;
    Counts counts;
    std::function<Snapshot()> snapshot;
};

/// Called after each string, search and descent, once the input has been accepted. Returning false
/// interrupts.
using PathObserver = std::function<bool(const PathProgress&)>;

/// Relaxes both states to minima, and joins them. With no `second`, it finds a saddle from `first`
/// and descends on its two sides. The problem must have its whole state in this process.
///
/// Throws BadInput as `search` does, and for ends that are one minimum or stand on a saddle.
Path find_path(Pair& pair, In first, In second, const PathOptions& options = {},
               const PathObserver& observer = {});

/// Goes on from a snapshot of the same problem and metric. The limit bounds the total.
Path resume_path(Pair& pair, const Snapshot& snapshot, const PathOptions& options = {},
                 const PathObserver& observer = {});

}  // namespace phisd
