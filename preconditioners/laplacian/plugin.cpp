#include <phisd/plugin.hpp>

#include "common/defaults.hpp"
#include "laplacian/laplacian.hpp"

PHISD_EXPORT_METRIC(
    phisd::metrics::Laplacian, .name = "laplacian",
    .summary = "M = A + alpha I for the stiffness operator A, by sparse Cholesky factorisation.",
    .parameters = {phisd::metrics::alpha_parameter()})
