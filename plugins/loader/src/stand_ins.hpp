// The matrices that the host makes for a problem that lacks them.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd::loader {

/// Probing a dense Hessian takes a product per unknown and a dense matrix: 32 MB at this size.
constexpr Index most_probed_unknowns = 2000;

struct SparseMatrix {
    std::vector<Index> row_start{0};
    std::vector<Index> column;
    Vector value;

    [[nodiscard]] SparseView view() const { return {row_start, column, value}; }
};

/// H(x) from its products: symmetrised, without negligible entries, and with the whole diagonal.
/// Empty on several processes, or if it is large and not sparse. It moves the problem's point of
/// linearization.
std::optional<SparseMatrix> probe_hessian(Problem& problem, In x);

/// (A + A') / 2, with the whole diagonal. In one process.
SparseMatrix symmetric_part(const SparseView& matrix);

/// -|h_ij| off the diagonal, and on it what makes each row sum to zero. The matrix holds the rows
/// from `first_row` on.
SparseMatrix graph_laplacian(const SparseView& hessian, Index first_row);

}  // namespace phisd::loader
