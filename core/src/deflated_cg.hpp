// The inner iteration: conjugate gradients on what the tracked modes leave of the Hessian.
#pragma once

#include "modes.hpp"

namespace phisd {

/// Solves A s = b outside the locked directions, preconditioned by the metric. A is H - shift I,
/// except that its curvature along mode i is pivots[i]. The modes are eliminated exactly, however
/// rough they are, and the iteration runs on the Schur complement, which is positive definite when
/// no other eigenvalue of H lies below the shift.
class DeflatedCg {
public:
    struct Task {
        SmallVector pivots;      ///< Infinity holds a mode still.
        SmallVector amplitudes;  ///< The step along each mode before the rest responds.
        double shift = 0;
        double tolerance = 0;      ///< On the residual's 2-norm.
        double radius = infinity;  ///< How far the rest may go.
        Index most_iterations = 0;
    };

    enum class Outcome { converged, boundary, negative_curvature, exhausted };

    explicit DeflatedCg(Problem& problem);

    /// Where the caller puts b. `solve` overwrites it.
    [[nodiscard]] Out right_side() { return residual_; }

    /// `step` may be empty, when only the outcome matters.
    Outcome solve(const Modes& modes, Metric& metric, const Task& task, Out step);

    /// After `negative_curvature`, a direction that has it.
    [[nodiscard]] In direction() const { return direction_; }
    /// Free for the caller between solves.
    [[nodiscard]] Out scratch() { return image_; }

private:
    struct Iteration;

    Problem& problem_;
    Space space_;
    Vector residual_;
    Vector direction_;
    Vector image_;  ///< The preconditioned residual, and then H times the direction.
};

}  // namespace phisd
