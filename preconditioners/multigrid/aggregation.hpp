// The levels of a multigrid method, by smoothed aggregation (Vaněk, Mandel and Brezina 1996).
#pragma once

#include "common/symmetric_matrix.hpp"

namespace phisd::metrics {

/// Compressed rows in single precision, since a cycle is bound by memory traffic.
struct SingleRows {
    std::vector<std::int32_t> start{0};
    std::vector<std::int32_t> index;
    std::vector<float> value;
};

/// A + shift I on one level is unit (L + L') + diag(diagonal + shift mass).
struct Level {
    SingleRows lower;
    double unit = 1;
    Vector diagonal;
    Vector mass;
    Vector radius;            ///< The sum of each row's magnitudes off the diagonal.
    SingleRows prolongation;  ///< From the next level.
};

/// It does not depend on the shift. A small matrix has no levels, and is the coarsest itself.
struct Hierarchy {
    std::vector<Level> levels;
    plugin::Csr coarsest;  ///< It may have no rows.
    Vector coarsest_mass;
};

Hierarchy aggregate(const SymmetricMatrix& matrix);

}  // namespace phisd::metrics
