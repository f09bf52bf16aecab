// The systems that are left along the last axis once the others are diagonal.
#pragma once

#include "fft/axis.hpp"

namespace phisd::metrics {

/// (T + shift_l I) y = b on each line l of the last axis, where T is its second difference. A
/// cyclic T is made tridiagonal by taking sums and differences of mirrored points.
class TridiagonalLines {
public:
    TridiagonalLines() = default;
    /// The number of lines is `axis.stride`.
    explicit TridiagonalLines(const Axis& axis);

    // Both work on lines `begin` to `end`, and must be given the same ranges.
    void factorize(In shifts, double alpha, Index begin, Index end);
    void solve(Out state, Index begin, Index end) const;

private:
    Axis axis_;
    Vector diagonal_;
    Vector coupling_;        ///< Minus the entry between each point and the next.
    Vector inverse_pivots_;  ///< Range by range, point by point.
};

}  // namespace phisd::metrics
