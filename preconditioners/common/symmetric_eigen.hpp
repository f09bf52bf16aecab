// The metrics' one use of Eigen, apart because it is slow to compile.
#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

/// Replaces a dense symmetric matrix by its eigenvectors, one after another. Values ascend.
void diagonalize(Out matrix, Out values);

}  // namespace phisd::metrics
