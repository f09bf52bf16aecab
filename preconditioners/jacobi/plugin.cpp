#include <phisd/plugin.hpp>

#include "common/defaults.hpp"
#include "jacobi/jacobi.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::Jacobi, .name = "jacobi", .summary = "M = diag(|H_ii| + eps).",
                    .parameters = {phisd::metrics::eps_parameter()})
