// The first point of the first branch.
#pragma once

#include <phisd/core/search.hpp>

#include "explore/branch/equations.hpp"

namespace phisd::branch {

/// Throws BadInput for an interval or a method that cannot work.
void validate(const Family& family, const BranchOptions& options);

/// A critical point at the first value. With `earlier`, the search goes on from that snapshot.
Result find_start(Equations& equations, In start, const Observer& observer,
                  const Snapshot* earlier);

/// Sets the units, and makes a node of that point with a tangent towards the last value. Throws a
/// `Setback` if it is singular.
Node first_node(Equations& equations, const Result& found);

}  // namespace phisd::branch
