// One step along a branch: predict, correct, judge, and locate what lies between.
#pragma once

#include "explore/branch/events.hpp"

namespace phisd::branch {

/// Where a branch stands.
struct Head {
    Node node;
    std::optional<Node> previous;
    double step = 0;     ///< The length of the next, in the measure at `node`.
    Index troubles = 0;  ///< It rises while steps barely succeed.
};

/// The length of a branch's first step. It is short, as nothing is known of the eigenvalues'
/// slopes.
inline constexpr double first_step = 0.0137;

struct Step {
    /// From the head to the new one. Among them are the events, and the points at the values that
    /// were asked for and at the ends of the interval.
    std::list<Knot> knots;
    double next_length = 0;
    Index troubles = 0;
};

/// Shortens the step until it succeeds. Throws the last `Setback` if none does.
Step take_step(Equations& equations, const Head& head);

}  // namespace phisd::branch
