// Where the eigenvalues of a matrix can lie, given bounds on its errors (Trefethen and Embree
// 2005).
#pragma once

#include "linalg/schur.hpp"

#include <optional>

namespace phisd {

/// The eigenvalues of T + G F over all F of norm at most 1. They are the z at which
/// inverse(T - z) G has a norm of 1 or more. That holds for repeated and defective eigenvalues too,
/// for which no condition number would do.
class Pseudospectrum {
public:
    /// Only the form T is read.
    Pseudospectrum(const Schur& schur, Eigen::MatrixXcd g);

    [[nodiscard]] bool contains(Complex z) { return !(level(z) < 1); }
    /// Of a circle around eigenvalue i that lies outside.
    [[nodiscard]] double radius(Index i);
    /// A point of the imaginary axis that lies inside. Without one, no error changes the number of
    /// eigenvalues on either side. G must be real.
    [[nodiscard]] std::optional<Complex> point_on_axis();

private:
    double level(Complex z);
    double highest_level(Complex centre, double radius);

    Eigen::MatrixXcd triangle_;  ///< The complex Schur form. `level` shifts its diagonal.
    Eigen::VectorXcd values_;
    Eigen::MatrixXcd g_;
};

}  // namespace phisd
