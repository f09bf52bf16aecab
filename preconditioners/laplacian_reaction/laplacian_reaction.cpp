#include <phisd/plugin.hpp>

#include "common/defaults.hpp"
#include "common/sparse_cholesky.hpp"

namespace phisd::metrics {

class LaplacianReaction {
public:
    explicit LaplacianReaction(const Host& host)
        : problem_(host), given_eps_(host.optional_real("eps")), cholesky_(host.threads()) {}

    void update(In x) {
        cholesky_.assign(problem_.stiffness(x));
        SymmetricMatrix& m = cholesky_.matrix();
        const phisd_csr hessian = problem_.sparse_hessian(x);
        for (Index i = 0; i < m.size(); ++i) {
            m.diagonal(i) += std::abs(diagonal_entry(hessian, i) - m.diagonal(i));
        }
        if (!given_eps_) {
            raise_until(default_margin(problem_.estimates(), m.bounds().norm, m.size()),
                        [&](double eps) { return cholesky_.factorize(eps); });
        } else if (!cholesky_.factorize(*given_eps_)) {
            refuse_singular("A + diag|H - A| + eps I", "eps");
        }
        update_cost_ = cholesky_.update_cost() + probing_cost(problem_);
    }

    void solve_block(Index count, In b, Out y) { cholesky_.solve(count, b, y); }
    void apply(In v, Out mv) const { cholesky_.apply(v, mv); }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    ProblemView problem_;
    std::optional<double> given_eps_;
    SparseCholesky cholesky_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(phisd::metrics::LaplacianReaction, .name = "laplacian_reaction",
                    .summary = "M = A + diag|H - A| + eps I for the stiffness operator A.",
                    .parameters = {phisd::metrics::eps_parameter()})
