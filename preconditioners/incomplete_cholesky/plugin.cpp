#include <phisd/plugin.hpp>

#include "incomplete_cholesky/incomplete_cholesky.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::IncompleteCholesky, .name = "incomplete_cholesky",
                    .summary = "M = LL', the incomplete Cholesky factors of H + sigma I.",
                    .parameters = phisd::metrics::IncompleteCholesky::parameters())
