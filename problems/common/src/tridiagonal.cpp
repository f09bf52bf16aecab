#include <phisd/problems/tridiagonal.hpp>

namespace phisd::problems {

void Tridiagonal::resize(Index n) {
    diagonal.resize(n);
    beside.resize(n - 1);
}

void Tridiagonal::multiply(In v, Out out) const {
    const Index last = std::ssize(v) - 1;
    if (last == 0) {
        out[0] = diagonal[0] * v[0];
        return;
    }
    out[0] = diagonal[0] * v[0] + beside[0] * v[1];
#pragma omp simd
    for (Index i = 1; i < last; ++i) {
        out[i] = beside[i - 1] * v[i - 1] + diagonal[i] * v[i] + beside[i] * v[i + 1];
    }
    out[last] = beside[last - 1] * v[last - 1] + diagonal[last] * v[last];
}

void Tridiagonal::assemble(plugin::Csr& matrix) const {
    matrix.clear();
    for (Index i = 0; i < std::ssize(diagonal); ++i) {
        if (i > 0) {
            matrix.add(i - 1, beside[i - 1]);
        }
        matrix.add(i, diagonal[i]);
        if (i < std::ssize(beside)) {
            matrix.add(i + 1, beside[i]);
        }
        matrix.end_row();
    }
}

void TridiagonalHessian::linearize(In x) {
    for_products_.resize(std::ssize(x));
    bands(x, for_products_);
}

void TridiagonalHessian::hessian_product(In x, In v, Out hv) {
    if (for_products_.diagonal.empty()) {
        linearize(x);
    }
    for_products_.multiply(v, hv);
}

const plugin::Csr& TridiagonalHessian::sparse_hessian(In x) {
    for_matrix_.resize(std::ssize(x));
    bands(x, for_matrix_);
    for_matrix_.assemble(matrix_);
    return matrix_;
}

}  // namespace phisd::problems
