// The one place where the core instantiates Eigen's solvers.
#include "linalg/algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace phisd {

Decomposition decompose(const Small& matrix) {
    if (matrix.size() == 0) {
        return {};
    }
    const Small symmetric = 0.5 * (matrix + matrix.transpose());
    const Eigen::SelfAdjointEigenSolver<Small> solver(symmetric);
    return {solver.eigenvalues(), solver.eigenvectors()};
}

SmallVector solve_positive(const Small& matrix, const SmallVector& b) {
    return Eigen::LLT<Small>(matrix).solve(b);
}

Small cholesky_factor(const Small& matrix) {
    const Eigen::LLT<Small> factor(matrix);
    return factor.info() == Eigen::Success ? Small(factor.matrixL()) : Small();
}

Small orthogonal_complement(const Small& columns) {
    const Small q = Eigen::HouseholderQR<Small>(columns).householderQ();
    return q.rightCols(columns.rows() - columns.cols());
}

Small whitening(const Small& gram) {
    // Orthonormality is lost as rounding divided by this, so half the digits always remain.
    constexpr double dependent = 1e-8;
    const SmallVector scale = gram.diagonal().unaryExpr(
        [](double square) { return square > 0 ? 1 / std::sqrt(square) : 0; });
    const Decomposition parts = decompose(scale.asDiagonal() * gram * scale.asDiagonal());
    const Index rank = (parts.values.array() > dependent).count();
    return scale.asDiagonal() * parts.vectors.rightCols(rank) *
           parts.values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
}

Small triangular_whitening(const Small& gram) {
    const Eigen::LLT<Small> factor(gram);
    if (factor.info() != Eigen::Success || !gram.allFinite()) {
        return {};
    }
    return factor.matrixU().solve(Small::Identity(gram.rows(), gram.cols()));
}

}  // namespace phisd
