#include "kernels.hpp"

#include <algorithm>
#include <cstring>

#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define PHISD_DISPATCH [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define PHISD_DISPATCH
#endif

namespace phisd::kernels {

namespace {

// Four lanes: AVX2's registers hold a tile of these, and AVX-512 gives them twice the registers.
constexpr Index lanes = 4;
using Pack = double __attribute__((vector_size(lanes * sizeof(double)), aligned(8), may_alias));

[[gnu::always_inline]] inline const Pack& pack_at(const double* address) {
    return *reinterpret_cast<const Pack*>(address);
}

/// A tile of the Gram matrix, held in registers. Narrow tiles take `depth` packs at a time to
/// keep as many multiply-adds in flight as wide ones do.
template <int height, int width>
[[gnu::always_inline]] inline void gram_tile(const double* const* a, const double* const* b,
                                             Index first, Index rows, double* sums, Index stride) {
    constexpr Index depth = std::clamp(8 / (height * width), 1, 4);
    Pack total[height][width][depth] = {};
    Index r = first;
    for (; r + depth * lanes <= first + rows; r += depth * lanes) {
        for (Index d = 0; d < depth; ++d) {
            for (int i = 0; i < height; ++i) {
                for (int j = 0; j < width; ++j) {
                    total[i][j][d] += pack_at(a[i] + r + d * lanes) * pack_at(b[j] + r + d * lanes);
                }
            }
        }
    }
    for (int i = 0; i < height; ++i) {
        for (int j = 0; j < width; ++j) {
            Pack folded = total[i][j][0];
            for (Index d = 1; d < depth; ++d) {
                folded += total[i][j][d];
            }
            double sum = (folded[0] + folded[1]) + (folded[2] + folded[3]);
            for (Index tail = r; tail < first + rows; ++tail) {
                sum += a[i][tail] * b[j][tail];
            }
            sums[i + j * stride] += sum;
        }
    }
}

template <int width>
[[gnu::always_inline]] inline void gram_columns(Space::Inputs a, const double* const* b,
                                                Index first, Index rows, double* sums) {
    const Index count = std::ssize(a);
    Index i = 0;
    for (; i + 3 <= count; i += 3) {
        gram_tile<3, width>(&a[i], b, first, rows, sums + i, count);
    }
    if (count - i == 2) {
        gram_tile<2, width>(&a[i], b, first, rows, sums + i, count);
    } else if (count - i == 1) {
        gram_tile<1, width>(&a[i], b, first, rows, sums + i, count);
    }
}

/// `width` outputs at once, so that each input is loaded once for all of them.
template <int width>
[[gnu::always_inline]] inline void combine_columns(Space::Inputs in, const double* weights,
                                                   Index first, Index rows, double* out) {
    constexpr Index depth = width <= 2 ? 4 : 2;
    const Index count = std::ssize(in);
    Index r = 0;
    for (; r + depth * lanes <= rows; r += depth * lanes) {
        Pack total[width][depth] = {};
        for (Index i = 0; i < count; ++i) {
            for (int j = 0; j < width; ++j) {
                for (Index d = 0; d < depth; ++d) {
                    total[j][d] += weights[i + j * count] * pack_at(in[i] + first + r + d * lanes);
                }
            }
        }
        for (int j = 0; j < width; ++j) {
            for (Index d = 0; d < depth; ++d) {
                *reinterpret_cast<Pack*>(out + j * strip + r + d * lanes) = total[j][d];
            }
        }
    }
    for (; r < rows; ++r) {
        for (int j = 0; j < width; ++j) {
            double total = 0;
            for (Index i = 0; i < count; ++i) {
                total += weights[i + j * count] * in[i][first + r];
            }
            out[j * strip + r] = total;
        }
    }
}

}  // namespace

PHISD_DISPATCH void gram(Space::Inputs a, Space::Inputs b, Index first, Index rows, double* sums) {
    const Index count = std::ssize(b);
    Index j = 0;
    for (; j + 4 <= count; j += 4) {
        gram_columns<4>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
    for (; j + 2 <= count; j += 2) {
        gram_columns<2>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
    if (j < count) {
        gram_columns<1>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
}

PHISD_DISPATCH void combine(Space::Inputs in, const double* weights, Space::Outputs out,
                            Index first, Index rows, double* scratch) {
    const Index count = std::ssize(out);
    Index j = 0;
    for (; j + 4 <= count; j += 4) {
        combine_columns<4>(in, weights + j * std::ssize(in), first, rows, scratch + j * strip);
    }
    for (; j + 2 <= count; j += 2) {
        combine_columns<2>(in, weights + j * std::ssize(in), first, rows, scratch + j * strip);
    }
    if (j < count) {
        combine_columns<1>(in, weights + j * std::ssize(in), first, rows, scratch + j * strip);
    }
    for (j = 0; j < count; ++j) {
        std::memcpy(out[j] + first, scratch + j * strip, rows * sizeof(double));
    }
}

PHISD_DISPATCH void add(double alpha, const double* a, double beta, const double* b, Index rows,
                        double* out) {
    Index r = 0;
    for (; r + lanes <= rows; r += lanes) {
        *reinterpret_cast<Pack*>(out + r) = alpha * pack_at(a + r) + beta * pack_at(b + r);
    }
    for (; r < rows; ++r) {
        out[r] = alpha * a[r] + beta * b[r];
    }
}

PHISD_DISPATCH double squared_distance(const double* a, const double* b, Index rows) {
    Pack total = {};
    Index r = 0;
    for (; r + lanes <= rows; r += lanes) {
        const Pack gap = pack_at(a + r) - pack_at(b + r);
        total += gap * gap;
    }
    double sum = (total[0] + total[1]) + (total[2] + total[3]);
    for (; r < rows; ++r) {
        sum += (a[r] - b[r]) * (a[r] - b[r]);
    }
    return sum;
}

PHISD_DISPATCH bool all_finite(In values) {
    // Adding one to an exponent of all ones carries into the sign bit; this vectorises.
    constexpr std::uint64_t exponent = 0x7ff0000000000000U;
    constexpr std::uint64_t exponent_one = 0x0010000000000000U;
    std::uint64_t carries = 0;
    for (const double value : values) {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &value, sizeof bits);
        carries |= (bits & exponent) + exponent_one;
    }
    return carries >> 63U == 0;
}

}  // namespace phisd::kernels
