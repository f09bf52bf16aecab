// The critical points of an energy, and their connections.
#pragma once

#include <phisd/core/options.hpp>
#include <phisd/core/result.hpp>
#include <phisd/core/work_queue.hpp>

#include <functional>
#include <map>

namespace phisd {

struct LandscapeOptions {
    /// For every search; the method must be adaptive. Its `index` is the highest one sought: by
    /// default the problem's own, or the start's if that is a critical point of a higher one.
    SearchOptions search;
    Index max_points = 1000;
    Index max_searches = 100000;
    std::optional<double> max_energy;  ///< Points above it are neither kept nor searched from.
    bool keep_snapshot = false;        ///< Fill `Landscape::snapshot`.
    /// Polled by the workers' threads at every step, to interrupt without waiting for a batch.
    std::function<bool()> cancelled;

    double effort = 1;            ///< Scales the number of searches from random starts.
    bool symmetry = true;         ///< Whether to use the problem's group.
    bool up_to_symmetry = false;  ///< List one point of each class, and not all its images.
};

/// A critical point, standing for all states that `Problem::distance` does not tell from it.
struct CriticalPoint {
    Vector x;
    Index index = 0;
    Index zero_modes = 0;
    std::optional<double> energy;
    double residual = 0;
    Vector eigenvalues;  ///< The Hessian's lowest, ascending, through the first positive.
    Columns modes;       ///< The `index` unstable ones.
    /// The index is undecided: it counts the negative eigenvalues, and the energy may fall along
    /// other modes too. Such a point is neither a minimum nor a transition state.
    bool degenerate = false;

    Index symmetry_class = 0;  ///< Images under the problem's group have the same number.
    Index multiplicity = 1;    ///< The points in its class, listed or not.
    Vector imaginary_parts;    ///< As in `Result`.
};

/// `from` has the higher index, whichever way the search went, or is degenerate. Both are places in
/// `points`.
struct Edge {
    enum class Kind {
        descent,   ///< Steepest descent from `from` ends at `to`.
        downward,  ///< A search that left `from` along an unstable mode found `to`.
        upward,    ///< A search that left `to` along a stable mode found `from`.
    };
    Index from = 0;
    Index to = 0;
    Kind kind = Kind::downward;
};

/// The enumerator's name.
std::string_view to_string(Edge::Kind kind);

/// The minima that steepest descent reaches from the two sides of an index-1 saddle. They are
/// equal if one is an image of the other. A side that has reached no minimum is empty.
struct Transition {
    Index saddle = 0;
    std::array<std::optional<Index>, 2> minima;
    std::array<std::optional<double>, 2> barriers;  ///< The saddle's energy less each minimum's.
};

/// What speaks for and against points being missing. None of it proves that none is.
struct Evidence {
    Index index_sum = 0;  ///< Of (-1)^index, over the listed points and the images they stand for.
    /// What the sum is for all critical points, if the topology appears to fix that and no point
    /// is known to have been left out.
    std::optional<Index> expected_index_sum;
    std::vector<Index> discoveries;  ///< The number of searches at which each class was found.
    Index found_once = 0;            ///< The classes that only one search has reached.
};

struct Landscape {
    /// `converged` when every search has been made, `max_iter` at a limit on points or searches,
    /// `interrupted`, `plugin_error`, `bad_input` if a plugin ran out of memory, or how the search
    /// from the start failed if there is no point.
    Status status = Status::converged;
    std::string message;
    Index index = 0;  ///< The highest one sought.

    std::vector<CriticalPoint> points;  ///< By falling index; degenerate first; by falling energy.
    std::vector<Edge> edges;            ///< By `from`, then `to`; none that a longer path implies.
    std::vector<Transition> transitions;

    Index searches = 0;
    std::map<std::string, Index> failures;  ///< Searches that gave no point, by reason.
    Counts counts;
    double seconds = 0;
    std::optional<Snapshot> snapshot;

    enum class Limit { none, points, searches };
    Limit limit = Limit::none;  ///< Which one `max_iter` means.
    Index group_order = 1;      ///< Of the symmetries that were used.
    Evidence evidence;
};

/// What an observer is shown. It is valid during the call.
struct LandscapeProgress {
    Index index = 0;  ///< The highest one sought.
    Index points = 0;
    Index searches = 0;
    Index failures = 0;
    Index waiting = 0;                   ///< Searches planned so far and not yet made.
    std::function<Snapshot()> snapshot;  ///< Copies every point: call it for checkpoints only.
};

/// Called on the caller's thread between batches of searches. Returning false interrupts.
using LandscapeObserver = std::function<bool(const LandscapeProgress&)>;

/// Finds a critical point from `start`, then searches down and up from one point of every class
/// found, and from random starts around them. The result does not depend on the queue's number of
/// workers. Throws as `search` does.
Landscape explore_landscape(WorkQueue& queue, In start, const LandscapeOptions& options = {},
                            const LandscapeObserver& observer = {});

/// Goes on from a snapshot of the same problem, metric and index. The limits bound the totals.
Landscape resume_landscape(WorkQueue& queue, const Snapshot& snapshot,
                           const LandscapeOptions& options = {},
                           const LandscapeObserver& observer = {});

}  // namespace phisd
