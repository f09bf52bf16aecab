#include "auto/mesh.hpp"

namespace phisd::metrics {

bool is_like_diffusion(const phisd_csr& matrix) {
    constexpr double small_share = 0.2;
    Index like = 0;
    for (Index i = 0; i < matrix.rows; ++i) {
        double pull = 0;
        double push = 0;
        for (Index p = matrix.row_start[i]; p < matrix.row_start[i + 1]; ++p) {
            if (matrix.column[p] != i) {
                (matrix.value[p] < 0 ? pull : push) += std::abs(matrix.value[p]);
            }
        }
        const double imbalance = std::abs(diagonal_entry(matrix, i) + push - pull);
        like += std::max(push, imbalance) < small_share * pull ? 1 : 0;
    }
    return 4 * like > 3 * matrix.rows;
}

Index mesh_depth(const phisd_csr& matrix) {
    std::vector<bool> reached(matrix.rows);
    reached[0] = true;
    Index depth = -1;
    for (std::vector<Index> layer{0}, next; !layer.empty(); layer.swap(next), ++depth) {
        next.clear();
        for (const Index i : layer) {
            for (Index p = matrix.row_start[i]; p < matrix.row_start[i + 1]; ++p) {
                if (!reached[matrix.column[p]]) {
                    reached[matrix.column[p]] = true;
                    next.push_back(matrix.column[p]);
                }
            }
        }
    }
    return depth;
}

}  // namespace phisd::metrics
