// One search for a critical point of a given Morse index.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/options.hpp>
#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>

#include <functional>

namespace phisd {

/// What an observer is shown. It is valid during the call.
struct Progress {
    const Record& record;
    In x;
    In gradient;
    std::function<Snapshot()> snapshot;  ///< Copies several vectors: call it for checkpoints only.
};

/// Called at the start and after each step. Returning false, on any rank, interrupts the search.
using Observer = std::function<bool(const Progress&)>;

/// Searches from `start` and verifies the index of what it finds.
///
/// Throws BadInput for options, a start or a pair that cannot work. A PluginError ends the search
/// with that status and the best state so far, and so does OutOfMemory once a step has been made.
/// Any other exception passes through.
Result search(Problem& problem, Metric& metric, In start, const SearchOptions& options = {},
              const Observer& observer = {});

struct VerifyOptions {
    std::optional<Index> index;  ///< Without it, any index that is verified is `converged`.
    std::optional<double>
        tolerance;  ///< On the residual. A short Newton step is asked in any case.
    std::uint64_t seed = 0;
    std::optional<Index> max_calls;
    CheckObserver observer;
};

/// The index check alone, at x. Throws as `search` does.
Result verify(Problem& problem, Metric& metric, In x, const VerifyOptions& options = {});

/// Goes on from a snapshot of a search with the same problem, metric, method and index. Steps and
/// counts continue, so the step limit bounds the total.
Result resume(Problem& problem, Metric& metric, const Snapshot& snapshot,
              const SearchOptions& options = {}, const Observer& observer = {});

}  // namespace phisd
