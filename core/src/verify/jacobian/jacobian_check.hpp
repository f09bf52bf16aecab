// The index check for a system without an energy: it counts the eigenvalues of the Jacobian of g
// that have a negative real part.
#pragma once

#include "verify/jacobian/jacobian_errors.hpp"

namespace phisd {

/// `guesses` approximate the leftmost modes; there may be none.
Spectrum check_jacobian(const Point& point, Hessian& jacobian, const Preconditioner& metric,
                        ConstBlock guesses, const CheckOptions& options);

// Its two ways. The Jacobian has been moved and measured, and they leave out declared zero modes.

/// From all eigenvalues, in one process.
Spectrum whole_spectrum(const Point& point, Hessian& jacobian, const JacobianErrors& errors);

struct PartialLimits {
    Index most_modes = 0;
    bool persists = true;  ///< If not, it is incomplete as soon as the iteration is slow.
};

/// From the leftmost ones, and a probe of the rest.
Spectrum partial_spectrum(const Point& point, Hessian& jacobian, const JacobianErrors& errors,
                          const Preconditioner& metric, ConstBlock guesses,
                          const CheckOptions& options, const PartialLimits& limits);

/// Whether going on towards the equilibrium would change what is reported.
bool is_improvable(const Spectrum& spectrum, const Point& point, const Hessian& jacobian);

}  // namespace phisd
