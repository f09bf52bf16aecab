// Systems with H + shift I, outside the zero modes.
#pragma once

#include "linalg/schur.hpp"
#include "model/hessian.hpp"
#include "solvers/deflated_cg.hpp"

namespace phisd {

/// Whether the problem has so few unknowns that dense algebra is faster than any metric.
bool is_small(const Objective& objective);

/// By a dense Cholesky factor if the problem is small, and else by conjugate gradients. With
/// `Traits::non_gradient` it is by an LU factor, or else by GMRES.
class ShiftedHessian {
public:
    /// `metric` is borrowed. It is not used for a small problem.
    ShiftedHessian(Objective& objective, const Preconditioner& metric);

    /// x is borrowed.
    void move_to(In x);

    /// To about that relative residual. It overwrites b. False if the matrix is indefinite.
    /// Of one that is not symmetric, only a negative determinant or a failure of GMRES shows that.
    bool solve(double shift, Out b, double tolerance, Out solution);

    /// Turns white noise into a random displacement in which the soft modes prevail.
    bool soften(double shift, Out noise, Out displacement);

private:
    bool factor(double shift);

    Hessian hessian_;
    const Preconditioner& metric_;
    DeflatedCg cg_{hessian_};
    bool dense_;
    bool symmetric_;
    Small matrix_;
    Small factor_;
    LuFactors lu_;
    double factored_shift_ = not_known;
};

}  // namespace phisd
