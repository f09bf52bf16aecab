// Linear systems that are not symmetric.
#pragma once

#include "linalg/operator.hpp"

#include <complex>

namespace phisd {

using LinearMap = std::function<void(ConstBlock v, Block out)>;

struct GmresTask {
    double tolerance = 0;  ///< On the residual's norm.
    Index most_iterations = 0;
};

struct GmresEnd {
    bool converged = false;
    double residual = 0;
};

/// Solves A x = b from x = 0 by restarted GMRES (Saad and Schultz 1986). The preconditioner acts on
/// the right, and may be null. The columns of b together are one vector, as are the real and
/// imaginary parts of a complex one. Whatever the end, x has the least residual found.
GmresEnd gmres(Space& space, const LinearMap& a, const LinearMap& preconditioner, ConstBlock b,
               Block x, const GmresTask& task);

/// The same for P (A + shift) P x = P b, where P projects out the locked directions and the
/// orthonormal `known`. A need not be symmetric. With a complex shift, b and x have two columns.
GmresEnd deflated_gmres(SymmetricOperator& a, ConstBlock known, std::complex<double> shift,
                        const Preconditioner* m, ConstBlock b, Block x, const GmresTask& task);

}  // namespace phisd
