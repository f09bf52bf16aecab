// What only a program that owns its process may do.
#pragma once

#include <phisd/core/block.hpp>

namespace phisd::host {

/// Bounds OpenMP and OpenBLAS, which read their limits when a plugin first loads them.
void limit_library_threads(Index threads);

/// From now on SIGINT and SIGTERM only set a flag. One that is repeated later ends the process.
void catch_interrupts();
bool interrupt_requested();

}  // namespace phisd::host
