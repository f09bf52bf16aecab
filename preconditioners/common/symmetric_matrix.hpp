// A metric's own copy of a sparse symmetric matrix.
#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

/// Gershgorin's bounds on the eigenvalues.
struct Bounds {
    double lowest = 0;
    double norm = 0;  ///< On their magnitudes.
};

/// The lower triangle by rows, which is also the upper one by columns. Every row ends with its
/// diagonal entry. Indices have 32 bits, since sparse solves are bound by memory traffic.
struct SymmetricMatrix {
    std::vector<std::int32_t> start{0};
    std::vector<std::int32_t> index;
    Vector value;

    /// Returns whether the pattern changed. Throws BadInput if the indices would overflow.
    bool assign(const phisd_csr& matrix);

    [[nodiscard]] Index size() const { return std::ssize(start) - 1; }
    [[nodiscard]] double diagonal(Index i) const { return value[start[i + 1] - 1]; }
    [[nodiscard]] double& diagonal(Index i) { return value[start[i + 1] - 1]; }
    /// The sum of the magnitudes off the diagonal in each row.
    [[nodiscard]] Vector radii() const;
    [[nodiscard]] Bounds bounds() const;

    /// out = (this + shift I) v.
    void multiply(double shift, In v, Out out) const;
};

/// The largest sum of magnitudes in a row, which bounds those of the eigenvalues.
double row_norm(const phisd_csr& matrix);

/// Entry (i, i), which need not be stored.
double diagonal_entry(const phisd_csr& matrix, Index i);

}  // namespace phisd::metrics
