// Adds what one task has found to a landscape's state.
#pragma once

#include "explore/state.hpp"

namespace phisd::landscape {

/// For the first task of the batch, which it retires. Any point in the answer is verified, and was
/// unknown when the batch was formed.
void merge(State& state, const Comparer& comparer, Answer answer);

}  // namespace phisd::landscape
