#include <phisd/plugin.hpp>

#include "common/absolute_blocks.hpp"
#include "common/defaults.hpp"

namespace phisd::metrics {

struct Spectral : AbsoluteBlocks {
    explicit Spectral(const Host& host)
        : AbsoluteBlocks(host, ProblemView(host).size(), "use cholmod_shift or block_jacobi") {}
};

}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(phisd::metrics::Spectral, .name = "spectral",
                    .summary = "M = |H| + eps I, by a dense eigendecomposition.",
                    .parameters = {phisd::metrics::eps_parameter()})
