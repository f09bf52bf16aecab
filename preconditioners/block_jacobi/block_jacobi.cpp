#include <phisd/plugin.hpp>

#include "common/absolute_blocks.hpp"
#include "common/defaults.hpp"

namespace phisd::metrics {

struct BlockJacobi : AbsoluteBlocks {
    /// A solve then costs about as much as the driver's own work on a vector.
    static constexpr Index default_block = 16;

    static Index block(const Host& host) {
        if (host.has("block")) {
            return host.integer("block");
        }
        const Index own = ProblemView(host).traits().block_size;
        return own > 1 ? own : default_block;
    }

    explicit BlockJacobi(const Host& host)
        : AbsoluteBlocks(host, block(host), "use a smaller block, or cholmod_shift") {}
};

}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(phisd::metrics::BlockJacobi, .name = "block_jacobi",
                    .summary = "M = |H_bb| + eps I on each diagonal block of H.",
                    .parameters = {
                        integer("block", nullptr,
                                "Unknowns in a block. Left out: the problem's own, or 16.")
                            .at_least(1),
                        phisd::metrics::eps_parameter()})
