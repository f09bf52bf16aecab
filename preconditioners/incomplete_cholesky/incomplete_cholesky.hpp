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
    void solve(In b, Out y) const { factor_.solve(b, y); }
    void apply(In v, Out mv) const { factor_.apply(v, mv); }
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
