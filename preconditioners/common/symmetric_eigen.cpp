#include "common/symmetric_eigen.hpp"

#include <Eigen/Eigenvalues>

namespace phisd::metrics {

void diagonalize(Out matrix, Out values) {
    const Index n = std::ssize(values);
    Eigen::Map<Eigen::MatrixXd> dense(matrix.data(), n, n);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(dense);
    if (solver.info() != Eigen::Success) {
        throw std::runtime_error("the dense eigensolver did not converge");
    }
    std::copy_n(solver.eigenvectors().data(), n * n, matrix.begin());
    std::copy_n(solver.eigenvalues().data(), n, values.begin());
}

}  // namespace phisd::metrics
