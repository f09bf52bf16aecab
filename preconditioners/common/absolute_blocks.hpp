// What spectral and block_jacobi share. Link the library `phisd_absolute_blocks`.
#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

/// M has the diagonal blocks |H_bb| + eps I, where |.| takes the magnitude of each eigenvalue.
class AbsoluteBlocks {
public:
    /// The largest dense block. It takes some ten seconds, and twice the size eight times that.
    static constexpr Index largest_block = 2048;

    /// Reads the parameter `eps`. A tail under half a block joins the block before it. Throws
    /// BadInput, ending in `advice`, if the blocks are too large.
    AbsoluteBlocks(const Host& host, Index block, const std::string& advice);

    void update(In x);
    void solve(In b, Out y) const { weigh(b, y, true); }
    void apply(In v, Out mv) const { weigh(v, mv, false); }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    struct Block {
        Index first = 0;
        Index size = 0;
        Index offset = 0;  ///< Of its eigenvectors.
    };

    void decompose(const phisd_csr& hessian, const Block& block);
    void weigh(In in, Out out, bool inverse) const;

    ProblemView problem_;
    std::optional<double> given_eps_;
    std::vector<Block> blocks_;
    Vector vectors_;
    Vector weights_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
