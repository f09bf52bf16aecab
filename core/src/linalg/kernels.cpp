#include "linalg/kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define PHISD_DISPATCH [[gnu::target_clones("arch=x86-64-v3", "default")]]
#define PHISD_WIDE [[gnu::target("arch=x86-64-v4")]]
#define PHISD_HAS_WIDE __builtin_cpu_supports("x86-64-v4")
#else
#define PHISD_DISPATCH
#define PHISD_WIDE
#define PHISD_HAS_WIDE false
#endif

namespace phisd::kernels {

namespace {

// The shapes of tiles that fill the registers without spilling.

struct Avx2 {
    using Pack = double __attribute__((vector_size(32), aligned(8), may_alias));
    static constexpr Index lanes = 4;
    static constexpr int gram_height = 3;
    static constexpr Index combine_depth = 2;
};

struct Avx512 {
    using Pack = double __attribute__((vector_size(64), aligned(8), may_alias));
    static constexpr Index lanes = 8;
    static constexpr int gram_height = 4;
    static constexpr Index combine_depth = 4;
};

constexpr Index widest_group = 6;

/// Rows that `combine` takes of all inputs at once: a hundred such blocks fit the L1 cache.
constexpr Index block_rows = 32;
constexpr Index line_rows = 8;

template <class Unit>
[[gnu::always_inline]] inline const typename Unit::Pack& pack_at(const double* address) {
    return *reinterpret_cast<const typename Unit::Pack*>(address);
}

/// A tile of the Gram matrix, held in registers. Narrow tiles take `depth` packs at a time to
/// keep as many multiply-adds in flight as wide ones do.
template <class Unit, int height, int width>
[[gnu::always_inline]] inline void gram_tile(const double* const* a, const double* const* b,
                                             Index first, Index rows, double* sums, Index stride) {
    constexpr Index lanes = Unit::lanes;
    constexpr Index depth = std::clamp(8 / (height * width), 1, 4);
    typename Unit::Pack total[height][width][depth] = {};
    Index r = first;
    for (; r + depth * lanes <= first + rows; r += depth * lanes) {
        for (Index d = 0; d < depth; ++d) {
            for (int i = 0; i < height; ++i) {
                for (int j = 0; j < width; ++j) {
                    total[i][j][d] +=
                        pack_at<Unit>(a[i] + r + d * lanes) * pack_at<Unit>(b[j] + r + d * lanes);
                }
            }
        }
    }
    for (int i = 0; i < height; ++i) {
        for (int j = 0; j < width; ++j) {
            typename Unit::Pack folded = total[i][j][0];
            for (Index d = 1; d < depth; ++d) {
                folded += total[i][j][d];
            }
            double sum = 0;
            for (Index l = 0; l < lanes; l += 4) {
                sum += (folded[l] + folded[l + 1]) + (folded[l + 2] + folded[l + 3]);
            }
            for (Index tail = r; tail < first + rows; ++tail) {
                sum += a[i][tail] * b[j][tail];
            }
            sums[i + j * stride] += sum;
        }
    }
}

template <class Unit, int width>
[[gnu::always_inline]] inline void gram_columns(Space::Inputs a, const double* const* b,
                                                Index first, Index rows, double* sums) {
    constexpr int height = Unit::gram_height;
    const Index count = std::ssize(a);
    Index i = 0;
    for (; i + height <= count; i += height) {
        gram_tile<Unit, height, width>(&a[i], b, first, rows, sums + i, count);
    }
    if (count - i == 3) {
        gram_tile<Unit, 3, width>(&a[i], b, first, rows, sums + i, count);
    } else if (count - i == 2) {
        gram_tile<Unit, 2, width>(&a[i], b, first, rows, sums + i, count);
    } else if (count - i == 1) {
        gram_tile<Unit, 1, width>(&a[i], b, first, rows, sums + i, count);
    }
}

template <class Unit>
[[gnu::always_inline]] inline void gram_with(Space::Inputs a, Space::Inputs b, Index first,
                                             Index rows, double* sums) {
    const Index count = std::ssize(b);
    Index j = 0;
    for (; j + 4 <= count; j += 4) {
        gram_columns<Unit, 4>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
    for (; j + 2 <= count; j += 2) {
        gram_columns<Unit, 2>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
    if (j < count) {
        gram_columns<Unit, 1>(a, &b[j], first, rows, sums + j * std::ssize(a));
    }
}

/// One block of rows of the inputs: where they are, or a copy with one after another.
struct Source {
    const double* const* in;
    Index row;
    const double* copy;

    [[nodiscard, gnu::always_inline]] const double* of(Index input) const {
        return copy != nullptr ? copy + input * block_rows : in[input] + row;
    }
};

/// One block of one group's outputs. Each input is loaded once for all of them, and before any is
/// stored.
template <class Unit, int width>
[[gnu::always_inline]] inline void combine_tile(const Source& source, const Index* inputs,
                                                Index terms, const double* weights,
                                                double* const* out) {
    constexpr Index lanes = Unit::lanes;
    constexpr Index depth = width <= 3 ? 4 : Unit::combine_depth;
    for (Index r = 0; r < block_rows; r += depth * lanes) {
        typename Unit::Pack total[width][depth] = {};
        for (Index t = 0; t < terms; ++t) {
            const double* values = source.of(inputs[t]) + r;
            for (int j = 0; j < width; ++j) {
                for (Index d = 0; d < depth; ++d) {
                    total[j][d] += weights[t * width + j] * pack_at<Unit>(values + d * lanes);
                }
            }
        }
        for (int j = 0; j < width; ++j) {
            for (Index d = 0; d < depth; ++d) {
                *reinterpret_cast<typename Unit::Pack*>(out[j] + source.row + r + d * lanes) =
                    total[j][d];
            }
        }
    }
}

/// `combine_tile` for a width of up to `most`.
template <class Unit, int most>
[[gnu::always_inline]] inline void combine_group(const Source& source,
                                                 const Combination& combination,
                                                 const Combination::Group& group,
                                                 Space::Outputs out) {
    if (group.width == most) {
        combine_tile<Unit, most>(source, combination.term_inputs.data() + group.first_term,
                                 group.terms, combination.weights.data() + group.first_weight,
                                 &out[group.first_output]);
    } else if constexpr (most > 1) {
        combine_group<Unit, most - 1>(source, combination, group, out);
    }
}

void combine_row(Space::Inputs in, const Combination& combination, Space::Outputs out, Index row,
                 double* copy) {
    std::ranges::transform(in, copy, [row](const double* input) { return input[row]; });
    for (const Combination::Group& group : combination.groups) {
        for (Index j = 0; j < group.width; ++j) {
            double total = 0;
            for (Index t = 0; t < group.terms; ++t) {
                total += combination.weights[group.first_weight + t * group.width + j] *
                         copy[combination.term_inputs[group.first_term + t]];
            }
            out[group.first_output + j][row] = total;
        }
    }
}

/// With several groups the inputs are copied first: an output may overwrite one, and columns a
/// power of two apart would evict each other from the cache.
template <class Unit>
[[gnu::always_inline]] inline void combine_with(Space::Inputs in, const Combination& combination,
                                                Space::Outputs out, Index first, Index rows,
                                                double* scratch) {
    double* copy =
        scratch + (-reinterpret_cast<std::uintptr_t>(scratch) / sizeof(double)) % line_rows;
    const bool copies = combination.groups.size() > 1;
    Index row = first;
    for (; row + block_rows <= first + rows; row += block_rows) {
        for (Index i = 0; copies && i < std::ssize(in); ++i) {
            for (Index r = 0; r < block_rows; r += Unit::lanes) {
                // There are more streams than the processor follows by itself.
                __builtin_prefetch(in[i] + row + r + block_rows, 0, 2);
                *reinterpret_cast<typename Unit::Pack*>(copy + i * block_rows + r) =
                    pack_at<Unit>(in[i] + row + r);
            }
        }
        for (const Combination::Group& group : combination.groups) {
            combine_group<Unit, widest_group>({in.data(), row, copies ? copy : nullptr},
                                              combination, group, out);
        }
    }
    for (; row < first + rows; ++row) {
        combine_row(in, combination, out, row, copy);
    }
}

PHISD_DISPATCH void narrow_gram(Space::Inputs a, Space::Inputs b, Index first, Index rows,
                                double* sums) {
    gram_with<Avx2>(a, b, first, rows, sums);
}

PHISD_WIDE void wide_gram(Space::Inputs a, Space::Inputs b, Index first, Index rows, double* sums) {
    gram_with<Avx512>(a, b, first, rows, sums);
}

PHISD_DISPATCH void narrow_combine(Space::Inputs in, const Combination& combination,
                                   Space::Outputs out, Index first, Index rows, double* scratch) {
    combine_with<Avx2>(in, combination, out, first, rows, scratch);
}

PHISD_WIDE void wide_combine(Space::Inputs in, const Combination& combination, Space::Outputs out,
                             Index first, Index rows, double* scratch) {
    combine_with<Avx512>(in, combination, out, first, rows, scratch);
}

}  // namespace

void Combination::assign(Index input_count, In all_weights, Index output_count) {
    groups.clear();
    term_inputs.clear();
    weights.clear();
    const Index count = (output_count + widest_group - 1) / widest_group;
    for (Index g = 0; g < count; ++g) {
        const Index first = g * output_count / count;
        const Index width = (g + 1) * output_count / count - first;
        Group group{first, width, std::ssize(term_inputs), 0, std::ssize(weights)};
        for (Index i = 0; i < input_count; ++i) {
            bool used = false;
            for (Index j = first; j < first + width; ++j) {
                weights.push_back(all_weights[i + j * input_count]);
                used = used || weights.back() != 0;
            }
            if (used) {
                term_inputs.push_back(i);
                ++group.terms;
            } else {
                weights.resize(weights.size() - width);
            }
        }
        groups.push_back(group);
    }
}

Index combine_room(Index input_count) { return input_count * block_rows + line_rows; }

// Wide registers slow the clock, which only sums with much arithmetic for each load repay.

void gram(Space::Inputs a, Space::Inputs b, Index first, Index rows, double* sums) {
    if (b.size() > widest_group && rows >= block_rows && PHISD_HAS_WIDE) {
        wide_gram(a, b, first, rows, sums);
    } else if (!b.empty()) {
        narrow_gram(a, b, first, rows, sums);
    }
}

void combine(Space::Inputs in, const Combination& combination, Space::Outputs out, Index first,
             Index rows, double* scratch) {
    if (out.size() > widest_group && rows >= block_rows && PHISD_HAS_WIDE) {
        wide_combine(in, combination, out, first, rows, scratch);
    } else if (!out.empty()) {
        narrow_combine(in, combination, out, first, rows, scratch);
    }
}

// In both, the last pack is moved back to end with the vector, and so overlaps the one before.

PHISD_DISPATCH void short_gram(Space::Inputs a, const double* b, Index rows, double* products) {
    constexpr Index lanes = Avx2::lanes;
    const Index last = rows - lanes;
    const Index repeated = (lanes - rows % lanes) % lanes;
    const Avx2::Pack tail = Avx2::Pack{0, 1, 2, 3} < static_cast<double>(repeated)
                                ? Avx2::Pack{}
                                : pack_at<Avx2>(b + last);
    for (const double* vector : a) {
        Avx2::Pack total = tail * pack_at<Avx2>(vector + last);
        for (Index r = 0; r < last; r += lanes) {
            total += pack_at<Avx2>(vector + r) * pack_at<Avx2>(b + r);
        }
        *products++ = (total[0] + total[1]) + (total[2] + total[3]);
    }
}

PHISD_DISPATCH void short_combine(Space::Inputs in, const double* weights, Index rows,
                                  double* out) {
    constexpr Index lanes = Avx2::lanes;
    constexpr Index depth = 4;
    Avx2::Pack totals[most_short_rows / lanes];
    const auto row_of = [&](Index pack) { return std::min(pack * lanes, rows - lanes); };
    const Index packs = (rows + lanes - 1) / lanes;
    for (Index first = 0; first < packs; first += depth) {
        Avx2::Pack total[depth] = {};
        for (std::size_t i = 0; i < in.size(); ++i) {
            for (Index d = 0; d < depth && weights[i] != 0; ++d) {
                total[d] += weights[i] * pack_at<Avx2>(in[i] + row_of(first + d));
            }
        }
        for (Index d = 0; d < depth; ++d) {
            totals[first + d] = total[d];
        }
    }
    for (Index pack = 0; pack < packs; ++pack) {
        *reinterpret_cast<Avx2::Pack*>(out + row_of(pack)) = totals[pack];
    }
}

PHISD_DISPATCH void add(double alpha, const double* a, double beta, const double* b, Index rows,
                        double* out) {
    Index r = 0;
    for (; r + Avx2::lanes <= rows; r += Avx2::lanes) {
        *reinterpret_cast<Avx2::Pack*>(out + r) =
            alpha * pack_at<Avx2>(a + r) + beta * pack_at<Avx2>(b + r);
    }
    for (; r < rows; ++r) {
        out[r] = alpha * a[r] + beta * b[r];
    }
}

PHISD_DISPATCH double squared_distance(const double* a, const double* b, Index rows) {
    Avx2::Pack total = {};
    Index r = 0;
    for (; r + Avx2::lanes <= rows; r += Avx2::lanes) {
        const Avx2::Pack gap = pack_at<Avx2>(a + r) - pack_at<Avx2>(b + r);
        total += gap * gap;
    }
    double sum = (total[0] + total[1]) + (total[2] + total[3]);
    for (; r < rows; ++r) {
        sum += (a[r] - b[r]) * (a[r] - b[r]);
    }
    return sum;
}

PHISD_DISPATCH double max_norm(In values) {
    Avx2::Pack most = {};
    Index r = 0;
    for (; r + Avx2::lanes <= std::ssize(values); r += Avx2::lanes) {
        const Avx2::Pack entries = pack_at<Avx2>(&values[r]);
        const Avx2::Pack sizes = entries < 0 ? -entries : entries;
        most = sizes > most ? sizes : most;
    }
    double largest = std::max({most[0], most[1], most[2], most[3]});
    for (; r < std::ssize(values); ++r) {
        largest = std::max(largest, std::abs(values[r]));
    }
    return largest;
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
