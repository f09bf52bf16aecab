// MINRES (Paige and Saunders 1975), for a symmetric operator of any inertia.
#pragma once

#include "linalg/operator.hpp"

namespace phisd {

/// Solves A x = b outside the locked directions, to that relative residual in the norm of
/// inverse(M). It keeps six vectors, however long it runs. False if `most_iterations` do not
/// suffice; x is then the best that they found.
bool minres(SymmetricOperator& a, const Preconditioner& m, In b, double tolerance,
            Index most_iterations, Out x);

}  // namespace phisd
