// What the gradient shows of the units of a problem that declares no length.
#pragma once

#include "model/stencil.hpp"

namespace phisd {

/// From the size of the start.
double guess_length(Objective& objective, In x);

/// Shortens the problem's length if the Hessian holds over far less, along a random vector.
void limit_length(Objective& objective, const Point& point, RandomVectors& random);

/// The problem's length, unless the Hessian holds along these modes over far more or far less. If
/// it is `in_doubt`, a smaller shortfall overrules it.
double length_of_modes(Objective& objective, const Point& point, ConstBlock modes,
                       RandomVectors& random, bool in_doubt);

/// Gives the objective scales, the least of them 1, that make the Hessian's rows alike, if they
/// differ widely. The length is then found anew.
void equilibrate(Objective& objective, const Point& point, RandomVectors& random);

}  // namespace phisd
