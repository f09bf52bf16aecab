// The Hessian of an objective at one point, outside its zero modes.
#pragma once

#include "model/noise.hpp"

namespace phisd {

/// Its locked directions are the declared constraints, the declared symmetries, and then any that
/// the caller adds. With `Traits::non_gradient` it is the Jacobian of g, and not symmetric: it then
/// goes to `gmres` and `SchurModes`, and to none of the other solvers.
class Hessian final : public SymmetricOperator {
public:
    explicit Hessian(Objective& function, std::uint64_t seed = 0)
        : SymmetricOperator(function.space), objective(function), random_{~seed} {}

    /// Linearizes the problem at x, which is borrowed, and locks the zero modes declared there.
    /// With the gradient, borrowed too, `measure` adapts differences to its noise.
    void move_to(In x, In gradient = {});

    void apply(ConstBlock v, Block out) override;
    void apply_untested(ConstBlock v, Block out) override;
    void test_image(ConstBlock v, ConstBlock out) override {
        objective.problem.test_product(v, out);
    }
    void make_tangent(Block vectors) override { objective.geometry.project(space, x_, vectors); }
    [[nodiscard]] Index dimension() const override {
        return space.total() - objective.geometry.codimension();
    }
    [[nodiscard]] bool inexact() const override {
        return by_differences || objective.problem.differenced();
    }
    double product_error(In v, In image, Out scratch) override;
    void measure(Out probe, Out image, Out scratch) override;
    Decomposition decompose_whole() override;
    /// An orthonormal basis of all `room` directions, in one process.
    Small free_basis();

    /// A random vector outside the locked directions, with entries of order one.
    void draw(Out out);
    /// Measures `gradient_noise` at the point of `move_to`, which was given the gradient.
    void measure_noise();
    /// Bounds on the gradient's error from noise and rounding: in norm, and along a unit vector.
    [[nodiscard]] double gradient_error() const {
        return 1.5 * gradient_noise.level() + gradient_rounding();
    }
    [[nodiscard]] double slope_error(In v) const;
    /// The first without the noise.
    [[nodiscard]] double gradient_rounding() const;
    /// The norm of the error that the problem itself gives for its gradient; mostly zero.
    double declared_error();
    void archive(Archive& archive);

    struct Symmetries {
        SmallVector curvatures;
        SmallVector couplings;  ///< The norm of H times each, outside the locked directions.
    };
    /// Turns the symmetries so that the Hessian is diagonal on them.
    Symmetries diagonalize_symmetries();
    [[nodiscard]] Block symmetries() {
        return locked.storage.view().columns(constraints_, declared_ - constraints_);
    }
    [[nodiscard]] Index constraints() const { return constraints_; }

    Objective& objective;
    /// A declared symmetry is locked only if the curvature along it is below this.
    double symmetry_limit = infinity;
    /// If not, and there are no constraints, the problem is not asked for its zero modes.
    bool locks_symmetries = true;
    /// The gradient norm that rounding and the declared error cause; `measure` sets it.
    double gradient_floor = 0;
    GradientNoise gradient_noise{objective, [this](Out out) { draw(out); }};
    /// Products come from the gradient, even if the problem has a Hessian.
    bool by_differences = false;

private:
    double curvature_error(In v, Out scratch);
    [[nodiscard]] double noise_in_product(In v);
    bool measure_by_stencil(In probe, Out scratch);

    RandomVectors random_;
    In x_;
    In gradient_;
    Vector full_gradient_;  ///< Under constraints: with its normal part.
    Index constraints_ = 0;
    Index declared_ = 0;
    Columns scratch_;
};

}  // namespace phisd
