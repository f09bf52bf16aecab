// Verifies the Morse index of a point.
#pragma once

#include "verify/block_check.hpp"
#include "verify/jacobian/jacobian_check.hpp"
#include "verify/subspace_check.hpp"
#include "verify/vibrations.hpp"

namespace phisd {

/// It borrows solvers of `hessian`, which a search may share.
class IndexCheck {
public:
    IndexCheck(Hessian& hessian, const Preconditioner& metric, Modes& modes, DeflatedCg& cg)
        : hessian_(hessian), metric_(metric), modes_(modes), cg_(cg), subspace_(hessian, metric) {}

    /// It starts from `guesses` at the lowest modes, if there are any, and else from the solver's.
    Spectrum run(const Point& point, const CheckOptions& options, ConstBlock guesses = {}) {
        if (hessian_.objective.problem.traits().non_gradient) {
            return check_jacobian(point, hessian_, metric_, guesses, options);
        }
        if (has_costly_products(hessian_.objective.problem)) {
            return subspace_.run(point, guesses.cols > 0 ? guesses : modes_.vectors(), options);
        }
        return check_by_block(point, hessian_, metric_, modes_, cg_, options);
    }

    /// After `run` with a costly gradient.
    void add_vibrations(In masses, Index count, Vibrations& found) {
        find_vibrations(subspace_.known(), hessian_, metric_, masses, count, found);
    }

    void archive(Archive& archive) { subspace_.archive(archive); }

private:
    Hessian& hessian_;
    const Preconditioner& metric_;
    Modes& modes_;
    DeflatedCg& cg_;
    SubspaceCheck subspace_;
};

}  // namespace phisd
