// A sparse Hessian of unknown pattern, from a number of products that hardly grows with its size.
#pragma once

#include "stand_ins.hpp"

namespace phisd::loader {

/// Empty if H(x) is not sparse enough for that, or its products are too rough. It moves the
/// problem's point of linearization.
std::optional<SparseMatrix> probe_sparse_hessian(Problem& problem, In x);

}  // namespace phisd::loader
