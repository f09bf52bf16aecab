// A problem in the inner product that masses give.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd {

/// Throws BadInput unless there are no masses, or a positive one for each unknown.
void validate_masses(const Problem& problem, In masses);

/// It borrows the problem. Without masses, or if the problem has a geometry, it changes nothing.
class WeightedProblem : public Problem {
public:
    WeightedProblem(Problem& problem, In masses) : WeightedProblem(problem, masses, false) {}

    Index zero_modes(In x, Block modes) override;

protected:
    /// A subclass with `own_products` overrides the two functions for them.
    WeightedProblem(Problem& problem, In masses, bool own_products);

    bool compute_gradient(In x, Out g) override { return inner_.gradient(x, g) == Evaluation::ok; }
    double compute_energy(In x) override;
    void prepare_products(In x) override { inner_.linearize(x); }
    void compute_products(In /*x*/, ConstBlock v, Block out) override {
        inner_.hessian_product(v, out);
    }
    SparseView compute_sparse_hessian(In x) override { return inner_.sparse_hessian(x); }

private:
    Problem& inner_;
};

/// The central difference for a gradient that may be noisy, in units of the problem's length. It is
/// about that of a quantum chemist's frequency calculation.
inline constexpr double noisy_difference_step = 5e-3;

}  // namespace phisd
