// Conjugate gradients on what some Ritz pairs, the modes, leave of an operator H.
#pragma once

#include "solvers/modes.hpp"

namespace phisd {

/// Solves A s = b outside the locked directions, with a preconditioner. A is H - shift I,
/// except that its curvature along mode i is pivots[i]. The modes are eliminated exactly, however
/// rough they are, and the iteration runs on the Schur complement, which is positive definite when
/// no other eigenvalue of H lies below the shift.
class DeflatedCg {
public:
    struct Task {
        SmallVector pivots;      ///< Infinity holds a mode still.
        SmallVector amplitudes;  ///< The step along each mode before the rest responds.
        double shift = 0;
        double tolerance = 0;      ///< On the residual's norm.
        double radius = infinity;  ///< How far the rest may go.
        Index most_iterations = 0;
    };

    enum class Outcome { converged, boundary, negative_curvature, exhausted };

    explicit DeflatedCg(SymmetricOperator& h) : h_(h), space_(h.space) {}

    /// It overwrites b: after `negative_curvature`, with a direction that has it. `step` may be
    /// empty, when only the outcome matters.
    Outcome solve(const RitzPairs& modes, const Preconditioner& m, const Task& task, Out b,
                  Out step);

private:
    struct Iteration;

    SymmetricOperator& h_;
    Space& space_;
};

}  // namespace phisd
