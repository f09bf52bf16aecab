#include "fft/tridiagonal.hpp"

#include "fft/panel.hpp"

#include <numbers>

namespace phisd::metrics {
namespace {

/// Neighbouring lines: entry l of point j is at `first[j * stride + l]`.
struct Strip {
    double* first;
    Index stride;
    Index width;
    Index points;
};

/// Orthogonal and its own inverse: sums go to the first half, differences to the second.
PHISD_WIDEST_VECTORS void mirror(Strip strip) {
    constexpr double scale = std::numbers::sqrt2 / 2;
    for (Index j = 0; j < strip.points / 2; ++j) {
        double* near = strip.first + j * strip.stride;
        double* far = strip.first + (strip.points - 1 - j) * strip.stride;
        for (Index l = 0; l < strip.width; ++l) {
            const double difference = near[l] - far[l];
            near[l] = scale * (near[l] + far[l]);
            far[l] = scale * difference;
        }
    }
}

void substitute(Strip strip, const double* coupling, const double* inverse_pivots,
                const std::int32_t* rows) {
    for (Index l = 0; l < strip.width; ++l) {
        strip.first[l] *= inverse_pivots[l];
    }
    for (Index j = 1; j < strip.points; ++j) {
        double* y = strip.first + j * strip.stride;
        const double* inverse = inverse_pivots + rows[j] * strip.width;
        const double c = coupling[j - 1];
        for (Index l = 0; l < strip.width; ++l) {
            y[l] = (y[l] + c * y[l - strip.stride]) * inverse[l];
        }
    }
    for (Index j = strip.points - 2; j >= 0; --j) {
        double* y = strip.first + j * strip.stride;
        const double* inverse = inverse_pivots + rows[j] * strip.width;
        const double c = coupling[j];
        for (Index l = 0; l < strip.width; ++l) {
            y[l] += c * inverse[l] * y[l + strip.stride];
        }
    }
}

PHISD_WIDEST_VECTORS void solve_strip(Strip strip, const double* coupling,
                                      const double* inverse_pivots, const std::int32_t* rows) {
    if (strip.stride == 1) {  // Spelt out, so that a single line compiles to plain recurrences.
        substitute({strip.first, 1, 1, strip.points}, coupling, inverse_pivots, rows);
    } else {
        substitute(strip, coupling, inverse_pivots, rows);
    }
}

}  // namespace

TridiagonalLines::TridiagonalLines(const Axis& axis, Index width)
    : axis_(axis),
      width_(width),
      diagonal_(axis.points, 2 * axis.coupling),
      coupling_(axis.points, axis.coupling),
      pivots_((axis.stride + width - 1) / width) {
    const Index n = axis.points;
    const double c = axis.coupling;
    if (axis.boundary != PHISD_BOUNDARY_PERIODIC || n == 1) {
        diagonal_.front() -= axis.boundary == PHISD_BOUNDARY_DIRICHLET ? 0 : c;
        diagonal_.back() -= axis.upper() == PHISD_BOUNDARY_DIRICHLET ? 0 : c;
    } else {
        // Beyond either end of its half a sum meets itself, and a difference its negative.
        diagonal_.front() -= c;
        diagonal_.back() += c;
        coupling_[(n - 1) / 2] = 0;
        if (n % 2 == 0) {
            diagonal_[n / 2 - 1] -= c;
            diagonal_[n / 2] += c;
        } else {
            coupling_[n / 2 - 1] *= std::numbers::sqrt2;
        }
    }
}

void TridiagonalLines::factorize(In shifts, double alpha, Index strip) {
    const Index width = width_of(strip);
    const In own = shifts.subspan(strip * width_, width);
    auto& [rows, row_of_point] = pivots_[strip];
    rows.clear();
    row_of_point.resize(axis_.points);
    Vector inverse(width);
    for (Index j = 0; j < axis_.points; ++j) {
        const double c = j == 0 ? 0 : coupling_[j - 1];
        const double diagonal = diagonal_[j];
        for (Index l = 0; l < width; ++l) {
            inverse[l] = 1 / (diagonal - c * (c * inverse[l]) + (own[l] + alpha));
        }
        if (j == 0 || !std::equal(inverse.begin(), inverse.end(), rows.end() - width)) {
            rows.insert(rows.end(), inverse.begin(), inverse.end());
        }
        row_of_point[j] = static_cast<std::int32_t>(std::ssize(rows) / width - 1);
    }
    rows.shrink_to_fit();
}

void TridiagonalLines::solve(Out state, Index strip_number) const {
    const Strip strip{&state[strip_number * width_], axis_.stride, width_of(strip_number),
                      axis_.points};
    const Pivots& pivots = pivots_[strip_number];
    const bool cyclic = axis_.boundary == PHISD_BOUNDARY_PERIODIC;
    if (cyclic) {
        mirror(strip);
    }
    solve_strip(strip, coupling_.data(), pivots.rows.data(), pivots.row_of_point.data());
    if (cyclic) {
        mirror(strip);
    }
}

}  // namespace phisd::metrics
