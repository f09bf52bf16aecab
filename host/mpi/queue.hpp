// Many searches over many ranks.
#pragma once

#include <phisd/core/work_queue.hpp>

namespace phisd::host::ranks {

/// Deals the jobs to the ranks in turn, each of which runs its own on `threads` threads. In a plain
/// run it is the threads' queue.
std::unique_ptr<WorkQueue> make_queue(PairFactory factory, Index threads);

}  // namespace phisd::host::ranks
