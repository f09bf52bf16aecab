// The systems that are left along the last axis once the others are diagonal.
#pragma once

#include "fft/axis.hpp"

namespace phisd::metrics {

/// (T + shift_l I) y = b on each line l of the last axis, where T is its second difference. A
/// cyclic T is made tridiagonal by taking sums and differences of mirrored points.
class TridiagonalLines {
public:
    TridiagonalLines() = default;
    /// The `axis.stride` lines are taken in strips of that many.
    TridiagonalLines(const Axis& axis, Index width);

    [[nodiscard]] Index strips() const { return std::ssize(pivots_); }
    void factorize(In shifts, double alpha, Index strip);
    void solve(Out state, Index strip_number) const;

private:
    /// The inverse pivots of a strip. They soon stop changing from one point to the next, so points
    /// share rows.
    struct Pivots {
        Vector rows;
        std::vector<std::int32_t> row_of_point;
    };

    [[nodiscard]] Index width_of(Index strip) const {
        return std::min(width_, axis_.stride - strip * width_);
    }

    Axis axis_;
    Index width_ = 0;
    Vector diagonal_;
    Vector coupling_;  ///< Minus the entry between each point and the next.
    std::vector<Pivots> pivots_;
};

}  // namespace phisd::metrics
