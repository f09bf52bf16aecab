// Steepest descent: the solution of dx/dt = -g(x) in the geometry's inner product. The metric only
// preconditions the linear systems, so the path does not depend on it.
#pragma once

#include <phisd/core/work_queue.hpp>

#include <limits>

namespace phisd::landscape {

/// Where a landscape's descent begins, as a fraction of the distance over which the exit's
/// curvature holds. It must begin on the unstable manifold, which bends away from the mode.
inline constexpr double descent_offset = 0.2;

/// A symmetry can hold steepest descent on a ridge, down to a saddle that any disturbed path would
/// pass. It is pushed off at most this often.
inline constexpr int most_ridge_pushes = 4;

/// For a flow whose linear systems need no preconditioner.
class IdentityMetric final : public Metric {
public:
    IdentityMetric() : Metric("identity") {}
    double update_cost() override { return std::numeric_limits<double>::infinity(); }

private:
    void build(In /*x*/, const UpdateContext& /*context*/) override {}
    void compute_solve(ConstBlock b, Block out) override { std::ranges::copy(b.flat(), out.data); }
};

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
