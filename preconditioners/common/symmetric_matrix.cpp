#include "common/symmetric_matrix.hpp"

namespace phisd::metrics {

bool SymmetricMatrix::assign(const phisd_csr& matrix) {
    const Index most = matrix.entries / 2 + matrix.rows;
    if (most > std::numeric_limits<std::int32_t>::max()) {
        throw BadInput("a matrix of " + std::to_string(matrix.entries) +
                       " entries is too large to factorise; use fft on a grid, or else jacobi");
    }
    bool changed = matrix.rows != size();
    start.resize(matrix.rows + 1);
    index.reserve(most);
    value.reserve(most);
    value.clear();
    const auto append = [&](Index j, double entry) {
        if (value.size() == index.size()) {
            index.push_back(-1);
        }
        changed = changed || index[value.size()] != j;
        index[value.size()] = static_cast<std::int32_t>(j);
        value.push_back(entry);
    };
    for (Index i = 0; i < matrix.rows; ++i) {
        const Index end = matrix.row_start[i + 1];
        Index p = matrix.row_start[i];
        for (; p < end && matrix.column[p] < i; ++p) {
            append(matrix.column[p], matrix.value[p]);
        }
        append(i, p < end && matrix.column[p] == i ? matrix.value[p] : 0);
        start[i + 1] = static_cast<std::int32_t>(value.size());
    }
    index.resize(value.size());
    return changed;
}

Vector SymmetricMatrix::radii() const {
    Vector radius(size());
    for (Index i = 0; i < size(); ++i) {
        for (Index p = start[i]; p < start[i + 1] - 1; ++p) {
            radius[i] += std::abs(value[p]);
            radius[index[p]] += std::abs(value[p]);
        }
    }
    return radius;
}

Bounds SymmetricMatrix::bounds() const {
    const Vector radius = radii();
    Bounds found{.lowest = std::numeric_limits<double>::infinity()};
    for (Index i = 0; i < size(); ++i) {
        found.lowest = std::min(found.lowest, diagonal(i) - radius[i]);
        found.norm = std::max(found.norm, std::abs(diagonal(i)) + radius[i]);
    }
    return found;
}

void SymmetricMatrix::multiply(double shift, In v, Out out) const {
    for (Index i = 0; i < size(); ++i) {
        double sum = (diagonal(i) + shift) * v[i];
        for (Index p = start[i]; p < start[i + 1] - 1; ++p) {
            sum += value[p] * v[index[p]];
            out[index[p]] += value[p] * v[i];
        }
        out[i] = sum;
    }
}

double row_norm(const phisd_csr& matrix) {
    double norm = 0;
    for (Index i = 0; i < matrix.rows; ++i) {
        double sum = 0;
        for (Index p = matrix.row_start[i]; p < matrix.row_start[i + 1]; ++p) {
            sum += std::abs(matrix.value[p]);
        }
        norm = std::max(norm, sum);
    }
    return norm;
}

double diagonal_entry(const phisd_csr& matrix, Index i) {
    const Index* end = matrix.column + matrix.row_start[i + 1];
    const Index* found = std::lower_bound(matrix.column + matrix.row_start[i], end, i);
    return found != end && *found == i ? matrix.value[found - matrix.column] : 0;
}

}  // namespace phisd::metrics
