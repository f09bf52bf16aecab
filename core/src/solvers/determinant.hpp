// The determinant of a large Hessian, from a sparse factorisation.
#pragma once

#include "model/hessian.hpp"

namespace phisd {

/// The sum of log |eigenvalue| outside the locked directions, plus a constant of the geometry's
/// inner product. `hessian` has been moved to x, and its problem has a sparse Hessian. Empty if the
/// geometry's constraints are no spheres, or that matrix does not give the Hessian's products.
std::optional<double> sparse_log_determinant(Hessian& hessian, In x);

}  // namespace phisd
