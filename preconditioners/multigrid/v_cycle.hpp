#pragma once

#include "common/sparse_cholesky.hpp"
#include "multigrid/aggregation.hpp"

namespace phisd::metrics {

/// An approximate inverse of A + shift I: a Gauss-Seidel sweep down the levels, a Cholesky solve,
/// and the reverse sweep up. It is symmetric and positive definite whenever `factorize` succeeds,
/// even if the finer levels are indefinite.
class VCycle {
public:
    explicit VCycle(Index threads) : coarsest_(threads) {}

    void assign(const SymmetricMatrix& a);
    [[nodiscard]] bool factorize(double shift);
    void solve(In b, Out y) { cycle(0, b, y); }

    /// Whether the matrix is small enough to be factorised whole.
    [[nodiscard]] bool exact() const { return hierarchy_.levels.empty(); }

private:
    struct Work {
        Vector inverse;  ///< Of the shifted diagonal.
        Vector residual;
        Vector coarse_b;
        Vector coarse_y;
    };

    void cycle(std::size_t depth, In b, Out y);

    Hierarchy hierarchy_;
    std::vector<Work> work_;
    SparseCholesky coarsest_;
};

}  // namespace phisd::metrics
