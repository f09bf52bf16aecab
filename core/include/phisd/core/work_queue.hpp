// Runs many independent jobs, each on a problem and metric that no other job is using.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

#include <functional>
#include <memory>

namespace phisd {

/// The metric may refer to the problem, and is destroyed first.
struct Pair {
    std::unique_ptr<Problem> problem;
    std::unique_ptr<Metric> metric;
};

using PairFactory = std::function<Pair()>;

/// Answers are flat arrays so that they can travel between processes. With several processes,
/// all make the same calls and all receive every answer.
class WorkQueue {
public:
    using Job = std::function<Vector(Index job, Pair& pair)>;

    virtual ~WorkQueue() = default;

    /// The answers of jobs 0 to count - 1, in that order, whoever ran them. If jobs throw, the
    /// exception of the first of them is thrown here.
    virtual std::vector<Vector> map(Index count, const Job& job) = 0;

    /// A pair for the caller's own use between calls of `map`.
    virtual Pair& local() = 0;

    /// Whether `flag` is set in any process, so that all take the same decision to stop.
    virtual bool any(bool flag) { return flag; }
};

/// Runs jobs on `threads` threads, making a pair for each when it is first needed.
std::unique_ptr<WorkQueue> make_thread_queue(PairFactory factory, Index threads);

}  // namespace phisd
