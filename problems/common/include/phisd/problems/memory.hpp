// Refuses a problem that cannot fit in memory, before anything is allocated for it.
#pragma once

#include <phisd/authors/types.hpp>

namespace phisd::problems {

/// Returns `unknowns`, or throws BadInput if a search among so many would not fit. It takes a
/// double so that a product of sizes cannot overflow on the way here.
plugin::Index affordable(double unknowns);

}  // namespace phisd::problems
