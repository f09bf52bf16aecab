// The directions in which searches leave a critical point.
#pragma once

#include "explore/node.hpp"

namespace phisd::landscape {

struct Exit {
    Vector direction;      ///< Of unit length.
    double curvature = 0;  ///< Negative for an unstable mode.
    Index rank = 0;        ///< The number of modes below it, zero modes apart.

    Subgroup subgroup{0};      ///< The elements that leave the point and the direction in place,
    Index unstable_modes = 0;  ///< and the number of the point's unstable modes that they do.
    /// An element that makes this exit the opposite one, which then needs no search.
    std::optional<Element> reversal;
};

struct Plan {
    std::vector<Exit> exits;
    double length = 1;  ///< A large change in one unknown, around this point.
};

inline void members(Packer& packer, Exit& exit) {
    packer(exit.direction, exit.curvature, exit.rank, exit.subgroup, exit.unstable_modes,
           exit.reversal);
}

inline void members(Packer& packer, Plan& plan) { packer(plan.exits, plan.length); }

/// Every unstable mode, and with `upward` the softest stable ones. Modes with equal eigenvalues
/// are an arbitrary basis of their space, so its most symmetric directions take their place, and a
/// seeded mixture follows. Of equivalent exits one is kept. Last are the flat modes of a degenerate
/// point.
Plan find_exits(Pair& pair, const Group& group, const Node& node, bool upward, std::uint64_t seed);

/// The state at `fraction` of the distance over which the curvature along `direction` holds, and
/// clear of the uncertainty in x. So no unit of length is assumed.
Vector step_off(Objective& objective, In x, In direction, double curvature, double fraction);

}  // namespace phisd::landscape
