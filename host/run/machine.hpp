// Cores, memory and signals.
#pragma once

#include <phisd/core/block.hpp>
#include <phisd/limits.hpp>

#include <string>

namespace phisd::host {

/// "1.5 GB".
std::string format_bytes(double bytes);

/// Bounds OpenMP and OpenBLAS, which read their limits when a plugin first loads them.
void limit_library_threads(Index threads);

/// From now on SIGINT and SIGTERM only set a flag. One that is repeated later ends the process.
void catch_interrupts();
bool interrupt_requested();

}  // namespace phisd::host
