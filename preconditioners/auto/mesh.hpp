// What a matrix shows of the mesh behind it.
#pragma once

#include "common/symmetric_matrix.hpp"

namespace phisd::metrics {

/// As multigrid assumes: in most rows the couplings pull, and the diagonal balances them.
bool is_like_diffusion(const phisd_csr& matrix);

/// The most couplings between the first unknown and another that it can reach.
Index mesh_depth(const phisd_csr& matrix);

}  // namespace phisd::metrics
