// Small dense matrices that are not symmetric.
#pragma once

#include "linalg/algebra.hpp"

#include <complex>

namespace phisd {

using Complex = std::complex<double>;

/// The real Schur decomposition A = Q T Q'. A pair of complex eigenvalues is a block (a b; c a) on
/// the diagonal of T, with bc < 0 and |c| <= |b|.
struct Schur {
    Small form;     ///< T
    Small vectors;  ///< Q

    [[nodiscard]] Index size() const { return form.rows(); }
    /// Whether eigenvalues i - 1 and i are a pair.
    [[nodiscard]] bool splits_pair(Index i) const {
        return i > 0 && i < size() && form(i, i - 1) != 0;
    }
    /// `count`, or one more to keep a pair together; and no more than there are.
    [[nodiscard]] Index whole_pairs(Index count) const {
        return std::min(size(), count + (splits_pair(count) ? 1 : 0));
    }
    /// Of a pair, the one with the positive imaginary part comes first.
    [[nodiscard]] Complex value(Index i) const;
    /// Moves the `count` eigenvalues of least real part to the front, in ascending order.
    void order(Index count);
};

/// Empty if the matrix is not finite, or the QR iteration fails.
Schur schur_decomposition(const Small& matrix);

/// The diagonal of a D, in powers of 2, for which inverse(D) A D has rows and columns of like norms
/// (Parlett and Reinsch 1969).
SmallVector balancing(Small matrix);

/// Gaussian elimination with partial pivoting.
class LuFactors {
public:
    LuFactors() = default;
    explicit LuFactors(const Small& matrix);

    /// Not finite if the matrix is singular.
    [[nodiscard]] Small solve(const Small& b) const;
    [[nodiscard]] bool has_positive_determinant() const { return positive_; }

private:
    Small factors_;
    Eigen::PermutationMatrix<Eigen::Dynamic> pivots_;
    bool positive_ = false;
};

}  // namespace phisd
