// What a cluster's shape says about its rotations.
#pragma once

#include <phisd/atomistic/neighbours.hpp>

#include <string>

namespace phisd::atomistic {

/// Of inertia about the centre, for unit masses, ascending.
std::array<double, 3> principal_moments(Points positions);

/// The rotations and reflections that move each atom to within about `tolerance` of a like one. A
/// straight chain counts as if it were merely flat.
Index point_group_order(Points positions, std::span<const std::string> species, double tolerance);

}  // namespace phisd::atomistic
