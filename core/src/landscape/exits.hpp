// The directions in which searches leave a critical point.
#pragma once

#include <phisd/core/space.hpp>

#include "landscape/site.hpp"

namespace phisd::landscape {

struct Exit {
    Vector direction;      ///< Of unit length.
    double curvature = 0;  ///< Negative for a way down.
    Index rank = 0;        ///< The number of modes below it, zero modes apart.
    bool mixed = false;    ///< A combination of modes.
};

template <class Archive>
void members(Archive& archive, Exit& exit) {
    archive(exit.direction, exit.curvature, exit.rank, exit.mixed);
}

/// Every unstable mode, and with `upward` the softest stable ones. Modes with equal eigenvalues
/// are an arbitrary basis of their space, so seeded combinations of them come after all the modes.
std::vector<Exit> find_exits(Pair& pair, const Site& site, bool upward, std::uint64_t seed);

/// A random combination of orthonormal `modes`.
Exit mix_exits(Space& space, std::span<const Exit> modes, std::uint64_t seed, Index stream);

/// The state at `fraction` of the distance over which the curvature along `direction` holds, and
/// clear of the uncertainty in x. So no unit of length is assumed.
Vector step_off(Problem& problem, In x, In direction, double curvature, double fraction);

}  // namespace phisd::landscape
