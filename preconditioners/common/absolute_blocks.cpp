#include "common/absolute_blocks.hpp"

#include "common/defaults.hpp"
#include "common/symmetric_eigen.hpp"

namespace phisd::metrics {
namespace {

/// Two gigabytes of eigenvectors.
constexpr Index most_block_entries = Index{1} << 28;

}  // namespace

AbsoluteBlocks::AbsoluteBlocks(const Host& host, Index block, const std::string& advice)
    : problem_(host), given_eps_(host.optional_real("eps")) {
    const Index n = problem_.size();
    Index entries = 0;
    double flops = 0;
    for (Index first = 0; first < n; first += blocks_.back().size) {
        const Index size = 2 * (n - first - block) < block ? n - first : block;
        if (size > largest_block) {
            throw BadInput("a dense matrix of " + std::to_string(size) +
                           " unknowns is past the limit of " + std::to_string(largest_block) +
                           "; " + advice);
        }
        blocks_.push_back({first, size, entries});
        entries += size * size;
        flops += 9 * std::pow(size, 3);  // The symmetric QR algorithm with vectors.
    }
    if (entries > most_block_entries) {
        throw BadInput("dense blocks of " + std::to_string(entries) +
                       " entries in all are past the limit of " +
                       std::to_string(most_block_entries) + "; " + advice);
    }
    vectors_.resize(entries);
    weights_.resize(n);
    update_cost_ = 1 + flops / (4 * static_cast<double>(entries)) + probing_cost(problem_);
}

void AbsoluteBlocks::update(In x) {
    const phisd_csr hessian = problem_.sparse_hessian(x);
    for (const Block& block : blocks_) {
        decompose(hessian, block);
    }
    const double eps =
        given_eps_.value_or(default_margin(problem_.estimates(), row_norm(hessian), hessian.rows));
    for (const Block& block : blocks_) {
        const Out weights = Out(weights_).subspan(block.first, block.size);
        std::ranges::transform(weights, weights.begin(),
                               [=](double value) { return std::abs(value) + eps; });
        const auto [least, greatest] = std::ranges::minmax(weights);
        if (!(least > rounding_level * greatest)) {
            refuse_singular("|H| + eps I", "eps");
        }
    }
}

void AbsoluteBlocks::decompose(const phisd_csr& hessian, const Block& block) {
    const Out matrix = Out(vectors_).subspan(block.offset, block.size * block.size);
    std::ranges::fill(matrix, 0.0);
    for (Index i = 0; i < block.size; ++i) {
        const Index* row = hessian.row_start + block.first + i;
        for (Index p = row[0]; p < row[1]; ++p) {
            const Index j = hessian.column[p] - block.first;
            if (j >= 0 && j < block.size) {
                matrix[i * block.size + j] = hessian.value[p];
            }
        }
    }
    diagonalize(matrix, Out(weights_).subspan(block.first, block.size));
}

void AbsoluteBlocks::weigh(In in, Out out, bool inverse) const {
    std::ranges::fill(out, 0.0);
    for (const Block& block : blocks_) {
        for (Index m = 0; m < block.size; ++m) {
            const In vector = column(In(vectors_).subspan(block.offset), block.size, m);
            const double part = dot(vector, in.subspan(block.first));
            const double weight = weights_[block.first + m];
            add_multiple(inverse ? part / weight : part * weight, vector, out.subspan(block.first));
        }
    }
}

}  // namespace phisd::metrics
