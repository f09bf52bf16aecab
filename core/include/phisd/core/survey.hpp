// Searches from many starts, and the distinct points at which they end.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd {

struct Survey {
    /// A critical point of any index, and the number of searches that ended there.
    struct End {
        CriticalPoint point;
        Status status = Status::converged;  ///< Or `wrong_index` or `degenerate`.
        Index count = 0;
    };

    /// The search from one start.
    struct Run {
        Status status = Status::max_iter;
        std::string message;
        Index steps = 0;
        double residual = 0;
        std::optional<Index> end;  ///< A place in `ends`.
    };

    std::vector<End> ends;  ///< The most frequent first.
    std::vector<Run> runs;  ///< In the order of the starts; fewer of them after an interruption.
    Counts counts;
    double seconds = 0;
    std::optional<Snapshot> snapshot;  ///< With `SearchOptions::keep_snapshot`.
};

/// Makes one search on a pair of the queue. It is called from the workers' threads.
using Searcher = std::function<Result(Pair& pair, In start)>;

/// What an observer is shown. It is valid during the call.
struct SurveyProgress {
    Index searches = 0;
    Index ends = 0;
    std::function<Snapshot()> snapshot;
};

/// Called on the caller's thread between batches. Returning false interrupts.
using SurveyObserver = std::function<bool(const SurveyProgress&)>;

/// Runs `searcher` from each column of `starts`. `options` has the tolerance that it uses. The
/// result does not depend on the queue's number of workers. With `earlier`, a snapshot of a survey
/// of the same starts, it goes on from there.
///
/// A start that the searcher refuses with BadInput is a run with that status, unless it refuses
/// them all: then the first refusal is thrown. The survey ends before an interrupted search.
Survey survey_starts(WorkQueue& queue, ConstBlock starts, const Searcher& searcher,
                     const SearchOptions& options, const SurveyObserver& observer = {},
                     const Snapshot* earlier = nullptr);

}  // namespace phisd
