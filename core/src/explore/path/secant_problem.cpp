#include "explore/path/secant_problem.hpp"

namespace phisd::path {

SecantProblem::SecantProblem(Problem& problem, In masses, In x, Small hessian)
    : WeightedProblem(problem, masses, true),
      hessian_(std::move(hessian)),
      x_(as_small(x)),
      g_(SmallVector::Zero(x_.size())) {}

Small SecantProblem::hessian_at(Problem& problem, In x) {
    const Index n = problem.size();
    const Small axes = Small::Identity(n, n);
    Small products(n, n);
    WeightedProblem differenced(problem, {});
    differenced.linearize(x);
    differenced.hessian_product({axes.data(), n, n}, {products.data(), n, n});
    return (products + products.transpose()) / 2;
}

// Bofill's mixture (1994) of the symmetric rank-one update and Powell's, which needs no definite
// matrix.
bool SecantProblem::compute_gradient(In x, Out g) {
    if (!WeightedProblem::compute_gradient(x, g)) {
        return false;
    }
    const SmallVector s = as_small(x) - x_;
    if (s.cwiseAbs().maxCoeff() < noisy_difference_step * length()) {
        return true;
    }
    const SmallVector error = as_small(g) - g_ - hessian_ * s;
    const SmallVector dual = s / s.squaredNorm();
    if (const double along = error.dot(s); error.squaredNorm() > 0) {
        const double weight = along / (error.squaredNorm() * s.squaredNorm());
        const SmallVector across = (1 - weight * along) * (error - along / 2 * dual);
        hessian_.noalias() += weight * error * error.transpose();
        hessian_.noalias() += across * dual.transpose();
        hessian_.noalias() += dual * across.transpose();
    }
    x_ = as_small(x);
    g_ = as_small(g);
    return true;
}

void SecantProblem::compute_products(In /*x*/, ConstBlock v, Block out) {
    Small::Map(out.data, out.rows, out.cols) = frozen_ * Small::Map(v.data, v.rows, v.cols);
}

}  // namespace phisd::path
