#include <phisd/plugin.hpp>

#include "cholmod_shift/shifted_cholesky.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::ShiftedCholesky, .name = "cholmod_shift",
                    .summary = "M = H + sigma I, by sparse Cholesky factorisation.",
                    .parameters = phisd::metrics::Shift::parameters())
