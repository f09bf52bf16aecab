// How far the eigenvalues at a state may be from those at the critical point beside it.
#pragma once

#include "model/hessian.hpp"
#include "solvers/modes.hpp"
#include "verify/spectrum.hpp"

namespace phisd {

/// A state and its gradient.
struct Point {
    In x;
    In gradient;
    double gradient_norm = 0;
};

/// The modes with their error bounds and signs, without vectors or declared zero modes. `rest` is
/// the Newton step outside the modes. It and `scratch` are overwritten.
Spectrum bound_eigenvalues(const Point& point, Hessian& hessian, Modes& modes, Out rest,
                           const std::array<Out, 2>& scratch);

}  // namespace phisd
