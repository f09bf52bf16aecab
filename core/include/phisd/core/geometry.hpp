// Where a problem's state lives: how it moves, which directions it has, and how they are measured.
#pragma once

#include <phisd/core/vector_space.hpp>

namespace phisd {

/// This class is flat Euclidean space, and a subclass overrides what differs. States and tangent
/// vectors keep the problem's coordinates, and the problem keeps its plain gradient and Hessian.
/// `space` has this geometry's inner product. Problems on several threads may share one geometry.
class Geometry {
public:
    virtual ~Geometry() = default;

    /// The retraction: the state reached from x by t times a tangent vector, which is x + t v to
    /// first order. With t = 0 it puts x on the manifold, or throws BadInput; otherwise NaN says
    /// that the step is too long. `out` may be either input.
    virtual void move(Space& space, In x, double t, In v, Out out) const {
        space.add(1, x, t, v, out);
    }

    /// The number of directions that the constraints forbid, over all ranks.
    [[nodiscard]] virtual Index codimension() const { return 0; }

    /// The orthogonal projection onto the tangent space at x.
    virtual void project(Space& /*space*/, In /*x*/, Block /*vectors*/) const {}

    /// Carries tangent vectors at `from` to the nearby state `to`.
    virtual void transport(Space& space, In /*from*/, In to, Block vectors) const {
        project(space, to, vectors);
    }

    /// Adds the constraints' curvature to the Hessian's products with tangent vectors v. `gradient`
    /// is inverse(B) g at x, before its projection. The sums are projected afterwards.
    virtual void add_curvature(Space& /*space*/, In /*x*/, In /*gradient*/, ConstBlock /*v*/,
                               Block /*products*/) const {}

    /// Whether the inner product is a'Bb, for a symmetric positive definite B, and not a'b.
    [[nodiscard]] virtual bool has_mass() const { return false; }
    /// Multiplies by B, and by its inverse.
    virtual void apply_mass(Block /*vectors*/) const {}
    virtual void solve_mass(Block /*vectors*/) const {}
    /// A diagonal that is like B, for metrics; or empty.
    [[nodiscard]] virtual In lumped_mass() const { return {}; }

    /// The Lagrange multipliers at x, from the same `gradient` as `add_curvature` takes.
    [[nodiscard]] virtual bool has_multipliers() const { return false; }
    [[nodiscard]] virtual Vector multipliers(Space& /*space*/, In /*x*/, In /*gradient*/) const {
        return {};
    }
    /// The share of a vector's normal part that `project` may leave in it, beyond rounding.
    [[nodiscard]] virtual double projection_error() const { return 0; }
    /// The norm of the error in what `add_curvature` adds for v, beyond rounding.
    [[nodiscard]] virtual double curvature_error(Space& /*space*/, In /*x*/, In /*gradient*/,
                                                 In /*v*/) const {
        return 0;
    }
};

}  // namespace phisd
