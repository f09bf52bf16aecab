// Finds and locates the folds and branch points within one step.
#pragma once

#include "explore/branch/crossing.hpp"

#include <list>

namespace phisd::branch {

/// A point of a step, or an event in it.
struct Knot {
    Node node;
    double s = 0;  ///< The distance from the step's start, along its chord.
    std::optional<Crossing> crossing;
    std::optional<double> stop;  ///< The value that it is at, if that was asked for.
};

/// The step from `first` to `last`, with the events between them and the points that it took to
/// locate those, in order. The parameter is monotonic from each knot to the next. `previous` is the
/// point before the step, or null.
///
/// Throws a `Setback` if no smooth branch joins the two, as when the step has jumped a narrow gap.
std::list<Knot> locate_events(Equations& equations, const Arclength& measure, const Node* previous,
                              Node first, Node last);

}  // namespace phisd::branch
