#include "laplacian/laplacian.hpp"

#include "common/defaults.hpp"

namespace phisd::metrics {

void Laplacian::update(In x) {
    if (update_cost_ == never) {
        return;
    }
    const bool native = problem_.is_native(PHISD_STIFFNESS);
    cholesky_.assign(problem_.stiffness(x));
    if (!given_alpha_) {
        raise_until(default_alpha(x, native),
                    [&](double alpha) { return cholesky_.factorize(alpha); });
    } else if (!cholesky_.factorize(*given_alpha_)) {
        refuse_singular("A + alpha I", "alpha");
    }
    update_cost_ = native && given_alpha_
                       ? never
                       : cholesky_.update_cost() + (native ? 1 : probing_cost(problem_));
}

double Laplacian::default_alpha(In x, bool native) {
    const SymmetricMatrix& a = cholesky_.matrix();
    Reaction reaction;
    if (native || !problem_.is_native(PHISD_SPARSE_HESSIAN)) {
        reaction = mean_reaction(problem_, x, [&](In v, Out av) { a.multiply(0, v, av); });
    } else {  // H - A need not be diagonal, but H is at hand.
        const phisd_csr hessian = problem_.sparse_hessian(x);
        for (Index i = 0; i < a.size(); ++i) {
            reaction.mean += std::abs(diagonal_entry(hessian, i) - a.diagonal(i));
        }
        reaction.mean /= static_cast<double>(a.size());
    }
    return reaction.alpha(problem_.estimates(), a.bounds().norm, a.size());
}

}  // namespace phisd::metrics
