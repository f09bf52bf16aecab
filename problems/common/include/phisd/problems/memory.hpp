// Refuses a problem that cannot fit in memory, before anything is allocated for it.
#pragma once

#include <phisd/authors/types.hpp>

#include <string>

namespace phisd::problems {

/// The bytes that this process may hope for: the least of the free memory, its control groups'
/// limits and its own. `root` is put before /proc and /sys.
double available_memory(const std::string& root = "");

/// Returns `unknowns`, or throws BadInput if a search among so many would not fit. It takes a
/// double so that a product of sizes cannot overflow on the way here.
plugin::Index affordable(double unknowns);

}  // namespace phisd::problems
