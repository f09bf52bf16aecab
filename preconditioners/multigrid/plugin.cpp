#include <phisd/plugin.hpp>

#include "multigrid/multigrid.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::Multigrid, .name = "multigrid",
                    .summary = "One cycle of algebraic multigrid on H + sigma I, for large meshes.")
