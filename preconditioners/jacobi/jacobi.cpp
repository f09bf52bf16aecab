#include "jacobi/jacobi.hpp"

#include "common/defaults.hpp"

namespace phisd::metrics {

void Jacobi::update(In x) {
    const phisd_csr hessian = problem_.sparse_hessian(x);
    const Index n = hessian.rows;
    const double eps =
        given_eps_.value_or(default_margin(problem_.estimates(), row_norm(hessian), n));
    diagonal_.resize(n);
    for (Index i = 0; i < n; ++i) {
        diagonal_[i] = std::abs(diagonal_entry(hessian, i)) + eps;
        if (!std::isnormal(diagonal_[i])) {
            refuse_singular("diag|H| + eps I", "eps");
        }
    }
    // The Hessian is written once and read twice, where a solve reads a diagonal.
    update_cost_ = 1 + 3 * static_cast<double>(hessian.entries) / static_cast<double>(n) +
                   probing_cost(problem_);
}

}  // namespace phisd::metrics
