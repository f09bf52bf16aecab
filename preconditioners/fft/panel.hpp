// Lines of a grid side by side, so that every operation on a line is vectorised across lines.
#pragma once

#include "common/numbers.hpp"

// Compiles a function for each width of vector unit, and picks one when the library is loaded.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define PHISD_WIDEST_VECTORS \
    [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define PHISD_WIDEST_VECTORS
#endif

namespace phisd::metrics {

/// A cache line. With more, the panels of a long axis outgrow the cache.
constexpr int lanes = 8;

/// One point of each of `lanes` real lines, or of half as many complex ones.
struct alignas(64) Row {
    template <class Entry>
    static Row of(const Entry& entry) {
        Row row;
#pragma GCC unroll 16
        for (int l = 0; l < lanes; ++l) {
            row.lane[l] = entry(l);
        }
        return row;
    }

    friend Row operator+(const Row& a, const Row& b) {
        return of([&](int l) { return a.lane[l] + b.lane[l]; });
    }
    friend Row operator-(const Row& a, const Row& b) {
        return of([&](int l) { return a.lane[l] - b.lane[l]; });
    }
    friend Row operator*(double scale, const Row& a) {
        return of([&](int l) { return scale * a.lane[l]; });
    }

    /// The complex numbers times i.
    [[nodiscard]] Row turned() const {
        return of([&](int l) { return lane[l ^ 1] * (l % 2 == 0 ? -1 : 1); });
    }

    std::array<double, lanes> lane;
};

using Panel = std::vector<Row>;

/// Up to `lanes` lines of a state. One of the two strides is 1.
struct Lines {
    Index first = 0;
    Index count = 0;
    Index points = 0;
    Index point_stride = 1;
    Index line_stride = 1;
};

/// Lanes without a line are set to 0.
void gather(const Lines& lines, const double* state, Row* panel);
void put_back(const Lines& lines, const Row* panel, double* state);

}  // namespace phisd::metrics
