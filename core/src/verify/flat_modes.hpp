// Whether the modes whose eigenvalues have no sign are zero modes.
#pragma once

#include "verify/assumptions.hpp"

namespace phisd {

/// Follows them a finite distance, with all other directions relaxed. They become zero modes if the
/// energy stays level or rises. Otherwise they are unsettled, and the spectrum has the direction of
/// descent if one was found. `modes` are those of the spectrum.
void follow_flat_modes(const Point& point, Hessian& hessian, ConstBlock modes,
                       const NewtonSolver& solve, Spectrum& spectrum);

}  // namespace phisd
