#pragma once

#include "common/shift.hpp"
#include "incomplete_cholesky/incomplete_factor.hpp"

namespace phisd::metrics {

/// M is the product of the incomplete Cholesky factors of H + sigma I.
class IncompleteCholesky {
public:
    static std::vector<phisd_parameter> parameters();

    explicit IncompleteCholesky(const Host& host);

    void update(In x);
    void solve(In b, Out y) const {
        shift_.solve(b, y, [&](In in, Out out) { factor_.solve(in, out); });
    }
    void apply(In v, Out mv) const {
        shift_.apply(v, mv, [&](In in, Out out) { factor_.apply(in, out); });
    }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    double lowest_eigenvalue(In x);
    bool factorize(double sigma, bool compensate);

    ProblemView problem_;
    Shift shift_;
    SymmetricMatrix hessian_;
    IncompleteFactor factor_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
