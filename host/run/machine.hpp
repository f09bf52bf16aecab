// Cores, memory and signals.
#pragma once

#include <phisd/core/block.hpp>

#include <string>

namespace phisd::host {

/// The cores that this process may run on, within its container's quota.
Index available_cores();

/// Bytes that can still be had: the least of what the system, the container and ulimit allow.
double available_memory();

/// "1.5 GB".
std::string format_bytes(double bytes);

/// Bounds OpenMP and OpenBLAS, which read their limits when a plugin first loads them.
void limit_library_threads(Index threads);

/// From now on SIGINT and SIGTERM only set a flag. One that is repeated later ends the process.
void catch_interrupts();
bool interrupt_requested();

}  // namespace phisd::host
