// The branches that leave a branch point.
#pragma once

#include "explore/branch/crossing.hpp"

namespace phisd::branch {

/// A branch point, with the ways out of it that have been taken.
struct Junction {
    Index event = 0;    ///< A place in the diagram's events.
    double length = 1;  ///< Of the measure there.
    Extended at;
    Extended tangent;  ///< Of the branch that found it.
    std::vector<Extended> kernel;
    std::vector<Extended> exits;  ///< A short, fixed distance along each branch that is known.
    Inertia nearby;               ///< Without modes.
    bool searched = false;

    /// Whether this is the junction at that place, up to the problem's `distance`.
    [[nodiscard]] bool is_at(Equations& equations, const Extended& place) const;
    // For a branch that leaves `place`, which is the junction or an image of it, in that direction.
    [[nodiscard]] Extended exit_of(Equations& equations, const Extended& place,
                                   const Extended& direction) const;
    [[nodiscard]] bool has_exit(Equations& equations, const Extended& place,
                                const Extended& direction) const;
    void add_exit(Equations& equations, const Extended& place, const Extended& direction) {
        exits.push_back(exit_of(equations, place, direction));
    }
};

/// The first point of a branch, and the direction in which that leaves its junction.
struct Departure {
    Index junction = 0;
    Node node;
    Extended direction;
};

/// One for each branch through the junction other than the one that found it, and each way along
/// it. None lies farther off than `room`, which keeps them clear of other events.
std::vector<Departure> find_departures(Equations& equations, const Junction& junction, double room);

/// Whether two places are that close, up to the problem's `distance`.
bool are_near(Equations& equations, const Arclength& measure, const Extended& a, const Extended& b,
              double within);

}  // namespace phisd::branch
