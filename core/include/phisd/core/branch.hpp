// Branches of critical points as a parameter changes, with their folds and branch points.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd {

/// Problems that differ in one real parameter. They have the same unknowns, in one process.
struct Family {
    std::string parameter = "the parameter";  ///< For messages.
    /// Throws BadInput for a value that the problem does not take.
    std::function<std::unique_ptr<Problem>(double value)> problem;
    std::function<std::unique_ptr<Metric>(Problem&)> metric;
};

struct BranchOptions {
    /// For the first search, and the tolerance of every point. Without an `index`, a start that is
    /// a critical point already, or next to one, is taken whatever its index. From any other
    /// the problem's own index is sought, and failing that a minimum.
    SearchOptions search;
    double from = 0;  ///< The parameter's value at the start.
    double to = 1;
    /// The interval's other end, for a branch that turns back. Default: `from`.
    std::optional<double> back_to;
    Vector at;  ///< Each branch has a point wherever it passes one of these values.
    bool switch_branches = false;
    Index max_points = 5000;
    bool keep_snapshot = false;       ///< Fill `Diagram::snapshot`.
    std::function<bool()> cancelled;  ///< Polled between calls to the problem.
};

/// Its index has been verified. It has no `modes`.
struct BranchPoint : CriticalPoint {
    double value = 0;
    Index branch = 0;
    Vector multipliers;
    double cell_volume = 1;  ///< Of the problem's grid, which may change with the parameter.
};

/// Where an eigenvalue passes through zero, or a complex pair through the imaginary axis.
struct BranchEvent {
    enum class Kind { fold, branch, hopf };

    Kind kind = Kind::fold;
    double value = 0;
    Index multiplicity = 1;  ///< The eigenvalues that vanish; for `hopf`, the pairs that cross.
    Vector x;
    std::optional<double> energy;
    double cell_volume = 1;
    Index branch = 0;  ///< The one on which it was found.
    Index after = 0;   ///< The last point of that branch before it, as a place in `points`.
    Index index_before = 0;
    Index index_after = 0;
    double frequency = 0;  ///< For `hopf`: the imaginary part of the pair.
};

struct Branch {
    enum class End {
        unfinished,
        reached,        ///< The value `to`.
        left_interval,  ///< At its other end.
        closed,         ///< It has come back to its start.
        joined,         ///< It has met another branch, at `to_event`.
        ran_off,        ///< The state grows without bound.
        left_domain,
        undecided,  ///< The index cannot be verified further on.
        stalled,
    };

    End end = End::unfinished;
    std::string message;              ///< How it ends, as a phrase that follows "the branch".
    std::optional<Index> from_event;  ///< Empty for the first branch.
    std::optional<Index> to_event;
};

/// The enumerators' names.
std::string_view to_string(BranchEvent::Kind kind);
std::string_view to_string(Branch::End end);

struct Diagram {
    /// `converged` if every branch has been followed to an end of its own. `stalled` if one has
    /// stalled or left the domain, and `degenerate` if one is undecided. Otherwise `max_iter`,
    /// `interrupted`, `plugin_error`, or how the first search failed.
    Status status = Status::converged;
    std::string message;

    std::vector<BranchPoint> points;  ///< Branch after branch, and in order along each.
    std::vector<BranchEvent> events;  ///< In the same order. Each is listed once.
    std::vector<Branch> branches;

    Counts counts;
    double seconds = 0;
    std::optional<Snapshot> snapshot;
};

/// What an observer is shown. It is valid during the call.
struct BranchProgress {
    const Diagram& diagram;  ///< The points, events and branches so far; none in the first search.
    std::function<Snapshot()> snapshot;  ///< Copies every point: call it for checkpoints only.
};

/// Called after each step. Returning false interrupts.
using BranchObserver = std::function<bool(const BranchProgress&)>;

/// False for a snapshot from the first search. Only then is the start still needed.
bool has_begun_branch(const Snapshot& snapshot);

/// Finds a critical point from `start`, and follows it by pseudo-arclength continuation. With
/// `earlier`, a snapshot of a run with the same family and interval, it goes on from there. Throws
/// as `search` does.
Diagram follow_branch(const Family& family, In start, const BranchOptions& options,
                      const BranchObserver& observer = {}, const Snapshot* earlier = nullptr);

}  // namespace phisd
