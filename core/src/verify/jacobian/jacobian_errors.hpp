// How far the Jacobian at a state may be from that at the equilibrium beside it.
#pragma once

#include "verify/check_steps.hpp"

namespace phisd {

/// An eigenvalue keeps its side over this many Newton steps, for the reason in error_bounds.cpp.
constexpr double newton_steps_covered = 4;

/// What g itself shows along random lines through the point.
struct JacobianErrors {
    double gradient = 0;  ///< The norm of the rounding and the noise in g.
    double jump = 0;      ///< Of the Jacobian, across a kink.
    double mismatch = 0;  ///< Between the problem's own Jacobian and differences of g.
    double symmetry = 0;  ///< The norm of the Jacobian on the declared symmetries.

    /// What the Jacobian is uncertain by, beyond the errors of its products.
    [[nodiscard]] double structural() const { return jump + mismatch + symmetry; }
};

/// The Jacobian has been moved to the point. This measures it, and may change the difference step.
JacobianErrors measure_jacobian_errors(const Point& point, Hessian& jacobian);

/// The Newton step, and how far the errors in g may move its end.
struct NewtonSteps {
    Vector step;
    Vector uncertainty;
};

/// Empty if the Jacobian is singular.
std::optional<NewtonSteps> newton_steps(const Point& point, Hessian& jacobian,
                                        const JacobianErrors& errors, const NewtonSolver& solve);

/// To first order, the change over `step` of the Jacobian's `images` of the vectors v.
Columns change_of_images(const Point& point, Hessian& jacobian, In step, ConstBlock v,
                         ConstBlock images);

/// With no eigenvalues yet.
Spectrum begin_spectrum(Hessian& jacobian, const NewtonSteps& steps);

/// Bounds the eigenvalues with the Newton step of the Jacobian plus a shift, which counts as one
/// more error.
using ShiftedBounds = std::function<std::optional<Spectrum>(double shift)>;

/// With no shift, if that decides every sign. At a singular Jacobian the step may be all rounding,
/// and would cast doubt on the other eigenvalues too. A shift then keeps it short.
Spectrum bound_with_least_shift(Hessian& jacobian, const JacobianErrors& errors,
                                const ShiftedBounds& bound);

}  // namespace phisd
