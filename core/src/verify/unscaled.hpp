// A spectrum in the problem's own units, after a check with scaled unknowns.
#pragma once

#include "model/hessian.hpp"
#include "solvers/modes.hpp"
#include "verify/spectrum.hpp"

namespace phisd {

/// Replaces the eigenvalues and modes by those of `hessian`, whose norm is now the plain one. The
/// signs stand, by Sylvester's law of inertia.
void restate(Spectrum& spectrum, Hessian& hessian, const Preconditioner& metric, Modes& modes);

}  // namespace phisd
