// The lowest eigenpairs of a problem's Hessian.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

namespace phisd {

struct Eigenpairs {
    Vector values;    ///< Ascending.
    Columns vectors;  ///< Orthonormal.
    /// With `Traits::non_gradient`. The values are then real parts, and the vectors Schur vectors.
    Vector imaginary_parts;
};

/// The `count` lowest eigenpairs of H(x) outside the declared zero modes, or all if there are
/// fewer, with values to about that relative tolerance. `metric`, which has been updated,
/// preconditions the iteration; it may be null. The same arguments give the same bits.
Eigenpairs lowest_eigenpairs(Problem& problem, Metric* metric, In x, Index count, double tolerance);

}  // namespace phisd
