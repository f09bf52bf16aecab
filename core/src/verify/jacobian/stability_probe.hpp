// Shows that a Jacobian has no eigenvalue to the left of a line, beyond those that are known.
#pragma once

#include "model/hessian.hpp"

namespace phisd {

/// Enough for GMRES with no preconditioner, and for its restarts.
inline Index most_check_iterations(const Space& space) {
    return std::min<Index>(1000 + 10 * space.total(), 20000);
}

/// True if every eigenvalue outside the invariant subspace `known` has a real part above `level`.
/// `softest` is the rough magnitude of the least of them. If false, `remainder` is what did not
/// decay, in which any such eigenvalue's mode prevails.
bool probe_stability(Hessian& jacobian, const Preconditioner& metric, ConstBlock known,
                     double level, double softest, Out remainder);

}  // namespace phisd
