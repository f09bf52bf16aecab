// A problem's energy as a function on its geometry. Every layer above moves a state, and takes a
// gradient, through this.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

#include "linalg/operator.hpp"

namespace phisd {

class Objective {
public:
    explicit Objective(Problem& energy);
    Objective(const Objective&) = delete;

    [[nodiscard]] bool flat() const { return problem.traits().geometry == nullptr; }
    /// The norm of a vector of ones, and of a large change in every unknown.
    [[nodiscard]] double norm_of_ones() const { return norm_of_ones_; }
    [[nodiscard]] double extent() const { return problem.length() * norm_of_ones_; }

    void move(In x, double t, In v, Out out) { geometry.move(space, x, t, v, out); }
    /// The tangent vector v at `from`, carried to `to`. It is valid until the next call.
    In carried(In from, In to, In v);

    /// The Riemannian gradient: the tangent part of inverse(B) g.
    [[nodiscard]] Evaluation gradient(In x, Out g);
    /// Moves from x to `point`, and carries the gradient there back to x.
    [[nodiscard]] Evaluation gradient_beside(In x, double t, In v, Out point, Out g);

    /// Makes `basis` the zero modes that the problem declares at x. Returns how many of the first
    /// are constraints.
    Index zero_modes(In x, OrthonormalBasis& basis);

    /// The metric as a map of tangent vectors: inverse(B) M.
    Preconditioner preconditioner(Metric& metric);

    Problem& problem;
    const Geometry& geometry;
    Space space;

private:
    double norm_of_ones_;
    Vector scratch_;
};

}  // namespace phisd
