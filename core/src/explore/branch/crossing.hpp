// What kind of event lies between two points that are close together.
#pragma once

#include "explore/branch/equations.hpp"

namespace phisd::branch {

/// How two points of a branch differ.
struct Change {
    Index index = 0;
    Index exchanged = 0;  ///< Unstable modes that have become stable, for others that have not.
    bool turns = false;   ///< The parameter.

    [[nodiscard]] bool any() const { return index != 0 || exchanged > 0 || turns; }
    /// The eigenvalues that have changed sign.
    [[nodiscard]] Index crossings() const { return std::abs(index) + 2 * exchanged; }
};

Change compare(Space& space, const Node& a, const Node& b);

/// An event as a branch passes it.
struct Crossing {
    BranchEvent event;
    Extended tangent;
    /// For a branch point: directions that with the tangent span all in which branches may leave.
    std::vector<Extended> kernel;
};

/// The event at `node`, between two points with these inertias.
Crossing describe_crossing(Equations& equations, const Node& node, const Inertia& before,
                           const Inertia& after, const Change& change);

/// The branch point at the start of a branch, which has zero modes that the next point has not.
Crossing describe_singular_start(Equations& equations, const Node& start, const Inertia& after);

}  // namespace phisd::branch
