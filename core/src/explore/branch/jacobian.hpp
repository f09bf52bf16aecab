// The derivative of the equations in the state. All that depends on whether it is symmetric is
// here.
#pragma once

#include "explore/branch/equations.hpp"
#include "linalg/schur.hpp"
#include "model/hessian.hpp"

namespace phisd::branch {

/// The run's metric, built at one point of a step when it is first needed, for all of that step.
class StepMetric {
public:
    /// It borrows the inertia of a point nearby.
    StepMetric(Equations& equations, Extended where, const Inertia& nearby)
        : equations_(equations), where_(std::move(where)), nearby_(nearby) {}

    Metric& built();
    /// For the Hessian of any instance.
    Preconditioner for_hessian(Hessian& hessian);

private:
    Equations& equations_;
    Extended where_;
    const Inertia& nearby_;
    std::optional<Instance> instance_;
    Metric* metric_ = nullptr;
};

class Jacobian {
public:
    /// At x, where the gradient is g. It borrows all its arguments.
    Jacobian(Instance& instance, In x, In g, StepMetric& metric);

    void apply(In v, Out out) { hessian_.apply_projected(v, out); }
    /// Removes what is not tangent, and the declared zero modes.
    void project(Out v) { hessian_.project(v); }
    /// Solves leave these directions alone. It must precede them.
    void hold(ConstBlock directions);
    /// Whether solves are direct, and so exact.
    [[nodiscard]] bool is_dense() const;
    /// Solves J s = b to that relative residual, or as nearly as it can.
    void solve(In b, double tolerance, Out s);

    /// Verifies the index, and fills in the node's inertia and eigenvalues. Throws a `Setback` if
    /// it is undecided. Nothing else may follow this.
    void verify(const Inertia& nearby, std::uint64_t seed, Node& node);
    /// A basis of the modes whose eigenvalues are within `level` of zero.
    Columns kernel(const Inertia& nearby, double level) {
        return is_symmetric() ? symmetric_kernel(nearby, level) : unsymmetric_kernel(nearby, level);
    }

private:
    [[nodiscard]] bool is_symmetric() const { return !instance_.problem->traits().non_gradient; }
    void solve_symmetric(In b, Out s);
    void solve_unsymmetric(In b, Out s);
    Columns symmetric_kernel(const Inertia& nearby, double level);
    Columns unsymmetric_kernel(const Inertia& nearby, double level);
    const Preconditioner& preconditioner();
    [[nodiscard]] Index most_iterations() const;

    Instance& instance_;
    In x_;
    In g_;
    StepMetric& metric_;
    Hessian hessian_;
    Preconditioner preconditioner_;
    // Of a small problem: the first if it is symmetric, and else the other two.
    Decomposition whole_;
    Small basis_;
    LuFactors factors_;
};

}  // namespace phisd::branch
