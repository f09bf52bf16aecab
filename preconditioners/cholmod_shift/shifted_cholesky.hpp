#pragma once

#include "common/shift.hpp"
#include "common/sparse_cholesky.hpp"

namespace phisd::metrics {

/// M = H + sigma I, factorised exactly.
class ShiftedCholesky {
public:
    explicit ShiftedCholesky(const Host& host)
        : problem_(host), shift_(host), cholesky_(host.threads()) {}

    void update(In x);
    void solve_block(Index count, In b, Out y) {
        shift_.solve(b, y, [&](In in, Out out) { cholesky_.solve(count, in, out); });
    }
    void apply(In v, Out mv) const {
        shift_.apply(v, mv, [&](In in, Out out) { cholesky_.apply(in, out); });
    }
    [[nodiscard]] double update_cost() const { return update_cost_; }

    // The two halves of `update`. The first tells the cost of the factor before it is made.
    const SparseCholesky& analyse(const phisd_csr& hessian);
    void settle();

private:
    double lowest_eigenvalue();
    bool factorize(double sigma);

    ProblemView problem_;
    Shift shift_;
    SparseCholesky cholesky_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
