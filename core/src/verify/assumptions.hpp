// Tests of what a count of eigenvalues takes for granted. The Hessian has been moved to the point,
// and measured.
#pragma once

#include "verify/error_bounds.hpp"

namespace phisd {

/// How far products with random vectors are from those of a symmetric matrix, as Frobenius norms.
/// Each is zero if the products' errors explain it.
struct ProductDefects {
    double skew = 0;
    double nonlinearity = 0;  ///< Of differences, where kinks cross.

    /// A fault if they are large beside the Hessian, or beside the spectrum's guard if there is one
    /// yet. Otherwise empty.
    [[nodiscard]] std::string fault(const Hessian& hessian, const Spectrum* spectrum) const;
};

/// A `thorough` measure is for when something else has cast doubt on them.
ProductDefects measure_defects(Hessian& hessian, bool thorough);

/// What the gradient does along random lines through the point, beyond its known noise.
struct Smoothness {
    double mismatch = 0;  ///< How far the problem's own Hessian is off, if that could matter.
    double jump = 0;      ///< A bound on the Hessian's jump at a kink, if that could matter.
    std::string fault;    ///< If it does.
    bool rough = false;   ///< Differences are too rough to tell; there may be unknown noise.
};

/// `modes` are those of the spectrum.
Smoothness test_smoothness(const Point& point, Hessian& hessian, const Spectrum& spectrum,
                           ConstBlock modes);

/// Roughly solves H step = b outside the locked directions and the modes that have no sign.
using NewtonSolver = std::function<void(In b, Out step)>;

/// How much curvature a declared symmetry may have. Off a critical point a true one has |g| over
/// the radius of its orbit.
double allowed_curvature(const Point& point, const Hessian& hessian, double share_of_softest,
                         const Spectrum& spectrum);

/// The declared symmetries' curvatures. Empty if one is too curved, alone or once the rest has
/// responded: then `hessian.symmetry_limit` has been lowered, and the check must begin again.
std::optional<SmallVector> test_symmetries(const Point& point, Hessian& hessian,
                                           const Spectrum& spectrum, const NewtonSolver& solve);

/// A fault if a declared zero mode is the normal of a curved constraint, which straight steps
/// leave. Otherwise empty.
std::string curved_constraint_fault(const Point& point, Hessian& hessian);

}  // namespace phisd
