// The linear assignment problem.
#pragma once

#include "linalg/algebra.hpp"

namespace phisd::path {

/// The row for each column of a square matrix, such that the sum of their costs is least.
std::vector<Index> least_assignment(const Small& cost);

}  // namespace phisd::path
