// The Hessian of an objective at one point, outside its zero modes.
#pragma once

#include "model/objective.hpp"

namespace phisd {

/// Its locked directions are the declared constraints, the declared symmetries, and then any that
/// the caller adds.
class Hessian final : public SymmetricOperator {
public:
    explicit Hessian(Objective& function)
        : SymmetricOperator(function.space), objective(function) {}

    /// Linearizes the problem at x, which is borrowed, and locks the zero modes declared there.
    void move_to(In x);

    void apply(ConstBlock v, Block out) override;
    void make_tangent(Block vectors) override { objective.geometry.project(space, x_, vectors); }
    [[nodiscard]] Index dimension() const override {
        return space.total() - objective.geometry.codimension();
    }
    [[nodiscard]] bool inexact() const override { return objective.problem.differenced(); }
    double product_error(In v, In image, Out scratch) override;
    void measure(Out probe, Out image, Out scratch) override;
    Decomposition decompose_whole() override;

    /// Turns the symmetries so that the Hessian is diagonal on them, and returns that diagonal.
    SmallVector diagonalize_symmetries();
    [[nodiscard]] Block symmetries() {
        return locked.storage.view().columns(constraints_, declared_ - constraints_);
    }
    [[nodiscard]] Index constraints() const { return constraints_; }

    Objective& objective;
    /// A declared symmetry is locked only if the curvature along it is below this.
    double symmetry_limit = infinity;
    /// The gradient norm that rounding alone causes; `measure` sets it.
    double gradient_floor = 0;

private:
    In x_;
    Vector full_gradient_;  ///< Under constraints: with its normal part.
    Index constraints_ = 0;
    Index declared_ = 0;
    Columns scratch_;
};

}  // namespace phisd
