#include "solvers/shifted_hessian.hpp"

#include "solvers/gmres.hpp"

namespace phisd {

bool is_small(const Objective& objective) {
    constexpr Index most_small_size = 64;
    return objective.problem.size() <= most_small_size && !objective.geometry.has_mass() &&
           !has_costly_products(objective.problem);
}

ShiftedHessian::ShiftedHessian(Objective& objective, const Preconditioner& metric)
    : hessian_(objective),
      metric_(metric),
      dense_(is_small(objective)),
      symmetric_(!objective.problem.traits().non_gradient) {}

void ShiftedHessian::move_to(In x) {
    hessian_.move_to(x);
    if (!dense_) {
        return;
    }
    const Index n = std::ssize(x);
    Small axes = Small::Identity(n, n);
    if (!symmetric_) {
        hessian_.project({axes.data(), n, n});
    }
    matrix_.resize(n, n);
    hessian_.apply({axes.data(), n, n}, {matrix_.data(), n, n});
    if (!symmetric_) {
        hessian_.project({matrix_.data(), n, n});
    }
    // The locked directions are made stiff, since the slope may give them any curvature.
    const auto locked = Small::Map(hessian_.locked.vectors().data, n, hessian_.locked.count);
    matrix_.noalias() += matrix_.diagonal().cwiseAbs().maxCoeff() * locked * locked.transpose();
    factored_shift_ = not_known;
}

bool ShiftedHessian::factor(double shift) {
    if (shift != factored_shift_) {
        factor_ = matrix_;
        factor_.diagonal().array() += shift;
        if (symmetric_) {
            factor_ = cholesky_factor(factor_);
        } else {
            lu_ = LuFactors(factor_);
        }
        factored_shift_ = shift;
    }
    return symmetric_ ? factor_.size() > 0 : lu_.has_positive_determinant();
}

bool ShiftedHessian::solve(double shift, Out b, double tolerance, Out solution) {
    constexpr Index most_iterations = 500;
    hessian_.project(b);
    if (!dense_) {
        const DeflatedCg::Task task{.shift = -shift,
                                    .tolerance = tolerance * hessian_.space.norm(b),
                                    .most_iterations = most_iterations};
        if (!symmetric_) {
            return deflated_gmres(hessian_, {}, shift, &metric_, b, solution,
                                  {task.tolerance, most_iterations})
                .converged;
        }
        return cg_.solve({}, metric_, task, b, solution) == DeflatedCg::Outcome::converged;
    }
    if (!factor(shift)) {
        return false;
    }
    auto s = SmallVector::Map(solution.data(), std::ssize(b));
    s = SmallVector::Map(b.data(), std::ssize(b));
    if (symmetric_) {
        factor_.triangularView<Eigen::Lower>().solveInPlace(s);
        factor_.transpose().triangularView<Eigen::Upper>().solveInPlace(s);
    } else {
        s = lu_.solve(s);
    }
    hessian_.project(solution);
    return true;
}

// The dense factor gives the harmonic approximation's thermal distribution. With many unknowns that
// would be rough, and a whole solve leaves less of the stiff modes.
bool ShiftedHessian::soften(double shift, Out noise, Out displacement) {
    constexpr double tolerance = 0.1;
    if (!dense_ || !symmetric_) {
        return solve(shift, noise, tolerance, displacement);
    }
    if (!factor(shift)) {
        return false;
    }
    auto d = SmallVector::Map(displacement.data(), std::ssize(noise));
    d = SmallVector::Map(noise.data(), std::ssize(noise));
    factor_.transpose().triangularView<Eigen::Upper>().solveInPlace(d);
    hessian_.project(displacement);
    return true;
}

}  // namespace phisd
