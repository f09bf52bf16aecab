// The leftmost eigenvalues of a Jacobian that is not symmetric, followed as it changes.
#pragma once

#include "linalg/schur.hpp"
#include "model/hessian.hpp"

namespace phisd {

/// An operator's matrix in an orthonormal basis of all its free directions, in one process.
struct DenseOperator {
    explicit DenseOperator(Hessian& a);

    [[nodiscard]] ConstBlock axes() const { return {basis.data(), basis.rows(), basis.cols()}; }

    Small basis;
    Small matrix;
};

/// Whether it is in one process, and has no more unknowns than that.
inline bool fits_dense(const Space& space, Index most) {
    return space.total() == space.size() && space.total() <= most;
}

/// Sets its norm and noise, which the iteration below needs after each move.
void measure_jacobian(Hessian& a);

/// Throws if there is none, as when products have overflowed.
Schur checked_schur(const Small& matrix);

/// A partial Schur form A V = V T, in the order of the real parts. It never splits a pair. Unlike
/// eigenvectors, V is well conditioned however close to defective A is.
class SchurModes {
public:
    /// The residual norm at which column i is good enough.
    using Goal = std::function<double(Index i)>;

    explicit SchurModes(Hessian& a) : a_(a), space_(a.space) {}

    /// Finds `count` modes, or all that there are, by a dense decomposition.
    void decompose(const DenseOperator& dense, Index count);
    /// The same by a block Jacobi-Davidson iteration (Fokkema, Sleijpen and van der Vorst 1998),
    /// from the last vectors, the guesses and random ones. The preconditioner may be null. False if
    /// a column misses both its goal and the noise.
    bool iterate(Index count, const Preconditioner* m, const Goal& goal, Index most_iterations,
                 ConstBlock guesses = {});
    /// The next iteration starts from these, and from no others.
    void seed(Columns guesses);

    [[nodiscard]] Index count() const { return schur_.size(); }
    /// T. It has no vectors of its own.
    [[nodiscard]] const Schur& schur() const { return schur_; }
    [[nodiscard]] Complex value(Index i) const { return schur_.value(i); }
    [[nodiscard]] ConstBlock vectors() const { return vectors_.view(); }
    /// The norms of the columns of A V - V T.
    [[nodiscard]] const SmallVector& residuals() const { return residual_norms_; }

    void archive(Archive& archive);

private:
    struct Subspace;

    void extract(Subspace& subspace, const Schur& projection, Index count, Columns& residuals);
    void correct(Subspace& subspace, Index i, ConstBlock residuals, const Preconditioner* m,
                 Index most_iterations);

    Hessian& a_;
    Space& space_;
    Columns vectors_;
    Schur schur_;
    SmallVector residual_norms_;
};

}  // namespace phisd
