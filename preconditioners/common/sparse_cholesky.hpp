// Sparse Cholesky factorisation by CHOLMOD. Link the library `phisd_cholmod`.
#pragma once

#include "common/symmetric_matrix.hpp"

#include <memory>

namespace phisd::metrics {

/// M = A + shift I. Call `assign`, then `factorize` until it succeeds, then `solve` and `apply`.
class SparseCholesky {
public:
    enum class Layout { automatic, simplicial, supernodal };

    /// `threads` bounds those of OpenMP and OpenBLAS.
    explicit SparseCholesky(Index threads, Layout layout = Layout::automatic);
    ~SparseCholesky();

    /// Copies A, and orders and analyses it if its pattern is new.
    void assign(const phisd_csr& a);

    /// The copy of A. Its values may be changed before `factorize`.
    [[nodiscard]] SymmetricMatrix& matrix() { return matrix_; }

    /// False if M is not finite, not positive definite, or positive definite only by rounding.
    [[nodiscard]] bool factorize(double shift = 0);

    /// y = inverse(M) b for `count` vectors.
    void solve(Index count, In b, Out y);
    void apply(In v, Out mv) const { matrix_.multiply(shift_, v, mv); }

    // These three are known after `assign`.
    [[nodiscard]] double factor_entries() const;
    [[nodiscard]] double factor_flops() const;
    /// How many solves cost as much as assembling A and factorising it again.
    [[nodiscard]] double update_cost() const;

private:
    struct Library;

    [[nodiscard]] bool is_regular();

    SymmetricMatrix matrix_;
    double shift_ = 0;
    Vector probe_;
    std::unique_ptr<Library> library_;
};

}  // namespace phisd::metrics
