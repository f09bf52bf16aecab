// Newton's method from a prediction to a point of a branch, with its tangent and its index.
#pragma once

#include "explore/branch/jacobian.hpp"

namespace phisd::branch {

/// Lengths are those of an `Arclength`.
struct Correction {
    Extended guess;
    /// Roughly the tangent. The corrections are orthogonal to it, unless the value is held.
    Extended direction;
    double reach = 0;  ///< How far from the guess the point may lie.
    double accuracy = 0;
    bool holds_value = false;
    /// The guess may be poor, so long corrections are shortened and not refused.
    bool damped = false;
    /// There a small residual says little, and only a short correction shows convergence.
    bool near_branch_point = false;
    /// Directions of the state in which the first corrections do not move it.
    Columns held;
};

/// One use of it: the constructor converges, and the rest describe the point. All throw a `Setback`
/// if they fail.
class Corrector {
public:
    /// `nearby` is the inertia of a point close by. It is borrowed, as is the measure.
    Corrector(Equations& equations, const Arclength& measure, Correction task,
              const Inertia& nearby);

    /// With its tangent, but no inertia.
    [[nodiscard]] const Node& node() const { return node_; }
    /// With the inertia too. It may be called once.
    [[nodiscard]] Node verified();

private:
    void relax();
    double soft_part(In residual);
    void converge();
    void move_by(const Extended& step, double size);
    void evaluate();
    Extended newton_step(double forcing);
    Vector value_derivative(bool central);
    void refine_response(In derivative, double tolerance);
    void find_tangent();

    Equations& equations_;
    const Arclength& measure_;
    Space& space_ = measure_.space;
    const Correction task_;
    const Inertia& nearby_;
    StepMetric metric_;
    Node node_;
    Vector gradient_;
    Vector response_;  ///< dx/d(value) along the branch.
    Vector drift_;     ///< The manifold's own motion with the value; empty in flat space.
    std::optional<Instance> instance_;
    std::optional<Jacobian> jacobian_;
};

}  // namespace phisd::branch
