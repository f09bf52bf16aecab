// A small symmetric tridiagonal matrix. Each operation takes a few passes over its rows, where a
// whole decomposition would take a pass for every rotation.
#pragma once

#include "linalg/algebra.hpp"

namespace phisd {

struct Tridiagonal {
    [[nodiscard]] Index size() const { return std::ssize(diagonal); }

    /// The number of eigenvalues below `shift`, by Sylvester's law of inertia.
    [[nodiscard]] Index count_below(double shift) const;
    /// Eigenvalue i, counted upward from 0, to about four digits.
    [[nodiscard]] double eigenvalue(Index i) const;
    /// The lowest pairs, by inverse iteration.
    [[nodiscard]] Decomposition lowest(Index count) const;

    [[nodiscard]] SmallVector times(const SmallVector& v) const;
    /// inverse(T - shift I) b.
    [[nodiscard]] SmallVector solve(double shift, SmallVector b) const;

    Vector diagonal;
    Vector beside;  ///< Entry i joins rows i - 1 and i; the first is 0.

private:
    [[nodiscard]] double norm_bound() const;
};

}  // namespace phisd
