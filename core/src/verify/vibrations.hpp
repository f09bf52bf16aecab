// Normal modes, from the products that the index check has made.
#pragma once

#include "model/hessian.hpp"
#include "solvers/ritz_space.hpp"

namespace phisd {

struct Vibrations {
    Vector values;
    Columns modes;
};

/// The eigenpairs of the pencil (H, diag(masses)) outside the declared zero modes: all of them if
/// `known` is full, and else the lowest `count`, for which it may add products. If one of
/// those throws, `found` holds the best so far.
void find_vibrations(RitzSpace& known, Hessian& hessian, const Preconditioner& metric, In masses,
                     Index count, Vibrations& found);

}  // namespace phisd
