#include <phisd/plugin.hpp>

#include "identity/identity.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::Identity, .name = "identity",
                    .summary = "M = I: no preconditioning.", .flags = PHISD_PLUGIN_DISTRIBUTED)
