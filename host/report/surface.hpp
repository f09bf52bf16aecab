// The energy of one or two unknowns, sampled around the states that a page shows.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd::report {

/// A rectangle, 4 wide to 3 high. With one unknown only the first axis counts.
struct Window {
    std::array<double, 2> low{};
    std::array<double, 2> high{};
};

/// Holds all of `states`, and as much of `path` as has not run away from them.
Window window_around(const Problem& problem, ConstBlock states, ConstBlock path);

/// The energy, or the residual if there is none, from corner to corner; NaN where undefined.
struct Surface {
    Index columns = 0;
    Index rows = 0;
    Vector values;
};

/// As fine as a few seconds allow.
Surface sample_surface(Problem& problem, const Window& window);

/// Returns ascending contour levels, from the least value to the greatest, and replaces each
/// value by its position among them. They follow the values' quantiles, since the walls of an
/// energy are often far higher than its saddles.
Vector grade(Out values);

}  // namespace phisd::report
