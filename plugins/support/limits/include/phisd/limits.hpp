// What the system, a container and ulimit leave to this process. Control groups of versions 1 and 2
// are read. `root` is put before /proc and /sys.
#pragma once

#include <cstdint>
#include <string>

namespace phisd::limits {

/// Bytes that can still be had.
double available_memory(const std::string& root = "");

/// The cores that this process may run on, within its quota.
std::int64_t available_cores(const std::string& root = "");

}  // namespace phisd::limits
