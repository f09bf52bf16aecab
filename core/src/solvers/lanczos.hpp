// Lanczos's process: an operator on the Krylov space of one vector, as a tridiagonal matrix.
#pragma once

#include "linalg/operator.hpp"
#include "linalg/tridiagonal.hpp"

namespace phisd {

/// It builds V with V'MV = I and V'AV = T, outside the locked directions. A Krylov space has every
/// symmetry of its first vector that A and M share.
class Lanczos {
public:
    explicit Lanczos(SymmetricOperator& a) : a_(a), space_(a.space) {}

    /// Grows the space of b until it holds a solution of A s = b with that relative residual, in
    /// the norm of inverse(M). False if `most` vectors do not. The preconditioner may be null.
    bool run(In b, const Preconditioner* m, double tolerance, Index most);

    [[nodiscard]] const Tridiagonal& matrix() const { return matrix_; }
    /// V'b, which has one entry that is not 0. It is empty if nothing of b is free.
    [[nodiscard]] SmallVector right_side() const;
    /// out = V y.
    void expand(const SmallVector& y, Out out);

private:
    Out fresh();
    double extend(Out residual, const Preconditioner* m);

    SymmetricOperator& a_;
    Space& space_;
    Tridiagonal matrix_;
    double first_norm_ = 0;
    // The locked directions, and then V and MV. Those two are one without a preconditioner.
    std::vector<const double*> basis_;
    std::vector<const double*> duals_;
    std::vector<Vector> storage_;
    Index used_ = 0;
    Vector weights_;
};

}  // namespace phisd
