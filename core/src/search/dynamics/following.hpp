#pragma once

#include "search/eigenvector_following.hpp"

namespace phisd {

/// What `follow_eigenvectors` is for a system without an energy: implicit steps of saddle dynamics,
/// with no recovery and no index check.
FollowingEnd follow_dynamics(Objective& objective, Metric& metric, Vector start,
                             const FollowingOptions& options);

}  // namespace phisd
