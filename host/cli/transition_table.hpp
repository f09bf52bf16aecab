// The table of barriers and rates, for a landscape and a path alike.
#pragma once

#include "app/json.hpp"

namespace phisd::host {

/// From a result's `transitions`. It is empty if they are.
std::string transition_table(const Json& transitions);

/// The same for a system without an energy, which has no barriers.
std::string orbit_table(const Json& transitions);

}  // namespace phisd::host
