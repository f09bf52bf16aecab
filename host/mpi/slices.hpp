// Writing a state that is spread over the ranks. The leader alone touches the files, and fetches
// one slice at a time.
#pragma once

#include <phisd/core/block.hpp>

#include <functional>

namespace phisd::host::ranks {

/// Runs `body` on the leader, while the others stand by with their slices of these blocks.
/// Collective, but `body` is not, and may throw.
void lend(const std::vector<ConstBlock>& blocks, const std::function<void()>& body);

/// Passes a vector to `take`: every rank's slice in order if `own` is a lent column, or else `own`.
void each_slice(In own, const std::function<void(In)>& take);

/// The whole of a short vector, on every rank. Collective.
Vector join_slices(In own);

}  // namespace phisd::host::ranks
