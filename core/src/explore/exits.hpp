// The directions in which searches leave a critical point.
#pragma once

#include "explore/node.hpp"

namespace phisd::landscape {

struct Exit {
    Vector direction;      ///< Of unit length.
    double curvature = 0;  ///< Negative for an unstable mode.
    Index rank = 0;        ///< The number of modes below it, zero modes apart.
    bool mixed = false;    ///< A combination of modes.
};

inline void members(Packer& packer, Exit& exit) {
    packer(exit.direction, exit.curvature, exit.rank, exit.mixed);
}

/// Every unstable mode, and with `upward` the softest stable ones. Modes with equal eigenvalues
/// are an arbitrary basis of their space, so seeded combinations of them come after all the modes.
/// Last are the flat modes of a degenerate point.
std::vector<Exit> find_exits(Pair& pair, const Node& node, bool upward, std::uint64_t seed);

/// A random combination of orthonormal `modes`.
Exit mix_exits(Space& space, std::span<const Exit> modes, std::uint64_t seed, Index stream);

/// The state at `fraction` of the distance over which the curvature along `direction` holds, and
/// clear of the uncertainty in x. So no unit of length is assumed.
Vector step_off(Objective& objective, In x, In direction, double curvature, double fraction);

}  // namespace phisd::landscape
