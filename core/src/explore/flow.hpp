// Steepest descent: the solution of dx/dt = -g(x) in the geometry's inner product. The metric only
// preconditions the linear systems, so the path does not depend on it.
#pragma once

#include <phisd/core/work_queue.hpp>

namespace phisd::landscape {

struct FlowEnd {
    /// `converged` if the flow came to rest, `diverged` if it ran off, else `max_iter` or
    /// `stalled`.
    Status status = Status::max_iter;
    Vector x;
};

/// Asked when the flow has nearly come to rest at x, with the gradient's norm and an estimate of
/// the distance left. True ends the flow as `converged`.
using ArrivalTest = std::function<bool(In x, double gradient, double distance)>;

struct FlowOptions {
    std::function<bool()> stop;  ///< If set, true ends the flow as `interrupted`.
    ArrivalTest has_arrived;
    /// If set, it is shown each state and its gradient. False ends the flow as `converged`.
    std::function<bool(In x, In gradient)> observer;
    /// The first-order error allowed in a step, as a fraction of the distance from the source. The
    /// second-order path is some ten times more accurate.
    double tolerance = 2e-3;
};

/// Follows the flow from `start`, which lies beside the critical point `source`, on a mode with the
/// negative eigenvalue `curvature`.
FlowEnd steepest_descent(Problem& problem, Metric& metric, In source, In start, double curvature,
                         const FlowOptions& options);

inline FlowEnd steepest_descent(Pair& pair, In source, In start, double curvature,
                                const std::function<bool()>& stop, const ArrivalTest& has_arrived) {
    return steepest_descent(*pair.problem, *pair.metric, source, start, curvature,
                            {stop, has_arrived});
}

}  // namespace phisd::landscape
