#pragma once

#include "common/sparse_cholesky.hpp"

namespace phisd::metrics {

/// M = A + alpha I, where A is the problem's stiffness operator or the host's stand-in for it.
class Laplacian {
public:
    explicit Laplacian(const Host& host)
        : problem_(host), given_alpha_(host.optional_real("alpha")), cholesky_(host.threads()) {}

    void update(In x);
    void solve_block(Index count, In b, Out y) { cholesky_.solve(count, b, y); }
    void apply(In v, Out mv) const { cholesky_.apply(v, mv); }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    double default_alpha(In x, bool native);

    ProblemView problem_;
    std::optional<double> given_alpha_;
    SparseCholesky cholesky_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
