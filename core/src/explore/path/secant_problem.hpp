// A costly problem whose Hessian is a matrix that learns from each gradient.
#pragma once

#include "explore/weighted.hpp"
#include "linalg/algebra.hpp"

namespace phisd::path {

class SecantProblem final : public WeightedProblem {
public:
    /// `hessian` is the problem's own at x.
    SecantProblem(Problem& problem, In masses, In x, Small hessian);

    /// By central differences.
    static Small hessian_at(Problem& problem, In x);

private:
    bool compute_gradient(In x, Out g) override;
    void prepare_products(In /*x*/) override { frozen_ = hessian_; }
    void compute_products(In x, ConstBlock v, Block out) override;

    Small hessian_;
    Small frozen_;  ///< Products at one point must come from one matrix.
    SmallVector x_;
    SmallVector g_;
};

}  // namespace phisd::path
