// What can be said of a critical point beside its index.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd {

/// The m of g = J'm, for the Jacobian J of the geometry's constraints. It takes one gradient, and
/// is empty, at no cost, if there are none.
Vector lagrange_multipliers(Problem& problem, In x);

/// Whether x changes so much from one point of the problem's grid to the next that it need not be
/// near any state of the continuous problem. The residual and eigenvalues say how much of x may be
/// a search's error. All ranks must call it.
bool is_unresolved(Problem& problem, In x, double residual, In eigenvalues);

}  // namespace phisd
