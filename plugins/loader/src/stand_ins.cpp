#include "stand_ins.hpp"

#include "sparse_probe.hpp"

#include <algorithm>
#include <cmath>

namespace phisd::loader {

namespace {

/// Below these fractions of the largest in its row and column, an entry is rounding error: that of
/// an exact product, and that of a difference, which is 1e4 times as large.
constexpr double exact_noise = 1e-15;
constexpr double difference_noise = 1e-11;

/// Up to this size, the search for a pattern would save little.
constexpr Index always_dense = 200;

Columns dense_hessian(Problem& problem, In x) {
    constexpr Index block = 32;
    const Index n = problem.size();
    Columns dense(n, n);
    Columns units(n, std::min(block, n));
    problem.linearize(x);
    for (Index first = 0; first < n; first += block) {
        const Index count = std::min(block, n - first);
        std::ranges::fill(units.values, 0.0);
        for (Index j = 0; j < count; ++j) {
            units.col(j)[first + j] = 1;
        }
        problem.hessian_product(units.view().columns(0, count), dense.view().columns(first, count));
    }
    return dense;
}

}  // namespace

std::optional<SparseMatrix> probe_hessian(Problem& problem, In x) {
    const Index n = problem.size();
    if (problem.partition().ranks > 1) {
        return std::nullopt;
    }
    if (n > always_dense) {
        if (auto sparse = probe_sparse_hessian(problem, x); sparse || n > most_probed_unknowns) {
            return sparse && problem.traits().non_gradient ? symmetric_part(sparse->view())
                                                           : std::move(sparse);
        }
    }
    const Vector dense = dense_hessian(problem, x).values;
    Vector largest(n);
    for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < n; ++j) {
            largest[i] = std::max(largest[i], std::abs(dense[i * n + j]));
        }
    }
    const double noise = problem.differenced() ? difference_noise : exact_noise;
    SparseMatrix hessian;
    for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < n; ++j) {
            const double entry = (dense[i * n + j] + dense[j * n + i]) / 2;
            if (i == j || std::abs(entry) > noise * std::min(largest[i], largest[j])) {
                hessian.column.push_back(j);
                hessian.value.push_back(entry);
            }
        }
        hessian.row_start.push_back(std::ssize(hessian.column));
    }
    return hessian;
}

SparseMatrix symmetric_part(const SparseView& matrix) {
    std::vector<std::vector<std::pair<Index, double>>> rows(matrix.rows());
    for (Index i = 0; i < matrix.rows(); ++i) {
        rows[i].emplace_back(i, 0);
        for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
            rows[i].emplace_back(matrix.column[e], matrix.value[e] / 2);
            rows[matrix.column[e]].emplace_back(i, matrix.value[e] / 2);
        }
    }
    SparseMatrix part;
    for (auto& row : rows) {
        std::ranges::sort(row);
        for (Index last = -1; const auto& [column, value] : row) {
            if (std::exchange(last, column) != column) {
                part.column.push_back(column);
                part.value.push_back(0);
            }
            part.value.back() += value;
        }
        part.row_start.push_back(std::ssize(part.column));
    }
    return part;
}

SparseMatrix graph_laplacian(const SparseView& hessian, Index first_row) {
    SparseMatrix laplacian;
    laplacian.column.reserve(hessian.column.size());
    laplacian.value.reserve(hessian.column.size());
    for (Index i = 0; i < hessian.rows(); ++i) {
        const Index own = first_row + i;
        const Index end = hessian.row_start[i + 1];
        double degree = 0;
        const auto add_edge = [&](Index e) {
            if (hessian.column[e] != own) {
                laplacian.column.push_back(hessian.column[e]);
                laplacian.value.push_back(-std::abs(hessian.value[e]));
                degree += std::abs(hessian.value[e]);
            }
        };
        Index e = hessian.row_start[i];
        for (; e < end && hessian.column[e] < own; ++e) {
            add_edge(e);
        }
        const std::size_t diagonal = laplacian.value.size();
        laplacian.column.push_back(own);
        laplacian.value.push_back(0);
        for (; e < end; ++e) {
            add_edge(e);
        }
        laplacian.value[diagonal] = degree;
        laplacian.row_start.push_back(std::ssize(laplacian.column));
    }
    return laplacian;
}

}  // namespace phisd::loader
