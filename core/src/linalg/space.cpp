#include <phisd/core/vector_space.hpp>

#include "linalg/kernels.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>

namespace phisd {

namespace {

/// Rows in one task. Sums are taken per piece and then in order, so threads cannot change a bit.
constexpr Index piece_rows = 32 * kernels::strip;

Index piece_count(Index rows) { return (rows + piece_rows - 1) / piece_rows; }

bool is_short(const VectorLayout& layout) {
    return layout.size() >= kernels::least_short_rows &&
           layout.size() <= kernels::most_short_rows && layout.partition().ranks == 1;
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
std::uint64_t scramble(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
}

}  // namespace

VectorLayout::VectorLayout(Index size, Partition partition, std::shared_ptr<ThreadPool> pool)
    : size_(size),
      partition_(partition),
      pool_(pool ? std::move(pool) : std::make_shared<ThreadPool>(1)) {
    partition_.total = partition.ranks == 1 ? size : partition.total;
}

/// Calls body(piece, first row, rows, worker). Passes run to and fro, so that each begins with what
/// the last has left in the cache.
template <class Body>
void Space::for_each_piece(const Body& body) {
    backwards_ = !backwards_;
    if (piece_count(size()) == 1) {
        body(0, 0, size(), 0);
        return;
    }
    auto piece = [&](Index turn, Index worker) {
        const Index task = backwards_ ? piece_count(size()) - 1 - turn : turn;
        const Index first = task * piece_rows;
        body(task, first, std::min(piece_rows, size() - first), worker);
    };
    const ThreadPool::Task run = [](void* data, Index task, std::int32_t worker) {
        (*static_cast<decltype(piece)*>(data))(task, worker);
    };
    layout_->pool()->run(piece_count(size()), run, &piece);
}

/// Calls body(first row, rows, worker, sums to add to), and totals those over pieces and ranks.
template <class Body>
void Space::reduce(Out sums, const Body& body) {
    const Index count = std::ssize(sums);
    // Pieces do not share a cache line.
    const Index stride = count + 8;
    partial_sums_.assign(piece_count(size()) * stride, 0.0);
    for_each_piece([&](Index piece, Index first, Index rows, Index worker) {
        body(first, rows, worker, partial_sums_.data() + piece * stride);
    });
    std::ranges::fill(sums, 0.0);
    for (Index piece = 0; piece < piece_count(size()); ++piece) {
        for (Index i = 0; i < count; ++i) {
            sums[i] += partial_sums_[piece * stride + i];
        }
    }
    if (count > 0 && layout_->partition().ranks > 1) {
        layout_->sum(sums);
    }
}

void Space::combine_then_gram(Inputs in, In weights, Outputs out, Inputs a, Inputs b,
                              Out products) {
    if (!mass_ && out.size() <= 1 && is_short(*layout_)) {
        if (!out.empty()) {
            kernels::short_combine(in, weights.data(), size(), out.front());
        }
        for (std::size_t j = 0; j < b.size(); ++j) {
            kernels::short_gram(a, b[j], size(), products.data() + j * a.size());
        }
        return;
    }
    std::vector<const double*> weighted;
    if (mass_ && !products.empty()) {
        combine(in, weights, out);
        weighted_.rows = size();
        weighted_.values.resize(b.size() * size());
        for (Index j = 0; j < std::ssize(b); ++j) {
            copy(In(b[j], size()), weighted_.col(j));
            weighted.push_back(weighted_.col(j).data());
        }
        mass_(weighted_.view());
        b = weighted;
        out = {};
    }
    thread_local kernels::Combination kept;  // So that its arrays are allocated once.
    kernels::Combination& combination = kept;
    combination.assign(std::ssize(in), weights, std::ssize(out));
    const Index room = out.empty() ? 0 : kernels::combine_room(std::ssize(in));
    scratch_.resize(std::max(std::ssize(scratch_), layout_->pool()->threads() * room));
    reduce(products, [&](Index first, Index rows, Index worker, double* sums) {
        for (Index r = first; r < first + rows; r += kernels::strip) {
            const Index length = std::min(kernels::strip, first + rows - r);
            kernels::combine(in, combination, out, r, length, scratch_.data() + worker * room);
            kernels::gram(a, b, r, length, sums);
        }
    });
}

void Space::gram(Inputs a, Inputs b, Out out) { combine_then_gram({}, {}, {}, a, b, out); }

void Space::combine(Inputs in, In weights, Outputs out) {
    combine_then_gram(in, weights, out, {}, {}, {});
}

double Space::dot(In a, In b) {
    double product = 0;
    gram(std::array{a.data()}, std::array{b.data()}, {&product, 1});
    return product;
}

double Space::norm(In a) { return std::sqrt(dot(a, a)); }

double Space::distance(In a, In b) {
    if (mass_) {
        Vector difference(a.size());
        add(1, a, -1, b, difference);
        return norm(difference);
    }
    double squares = 0;
    reduce({&squares, 1}, [&](Index first, Index rows, Index /*worker*/, double* sum) {
        *sum = kernels::squared_distance(&a[first], &b[first], rows);
    });
    return std::sqrt(squares);
}

double Space::max_norm(In a) {
    const Vector& scales = layout_->scales();
    partial_sums_.assign(piece_count(size()) + 1, 0.0);
    for_each_piece([&](Index piece, Index first, Index rows, Index /*worker*/) {
        double& most = partial_sums_[piece];
        most = scales.empty() ? kernels::max_norm(a.subspan(first, rows)) : 0;
        for (Index r = first; !scales.empty() && r < first + rows; ++r) {
            most = std::max(most, std::abs(a[r] / scales[r]));
        }
    });
    const double largest = std::ranges::max(partial_sums_);
    // Ranks can only be summed over, so each fills a slot of its own.
    const Partition& partition = layout_->partition();
    partial_sums_.assign(partition.ranks, 0.0);
    partial_sums_[partition.rank] = largest;
    if (partition.ranks > 1) {
        layout_->sum(partial_sums_);
    }
    return std::ranges::max(partial_sums_);
}

bool Space::all_finite(ConstBlock block) {
    std::atomic<bool> finite = true;
    for_each_piece([&](Index /*piece*/, Index first, Index rows, Index /*worker*/) {
        for (Index j = 0; j < block.cols; ++j) {
            if (!kernels::all_finite(block.col(j).subspan(first, rows))) {
                finite = false;
            }
        }
    });
    return finite;
}

bool Space::any(bool flag) {
    double count = flag ? 1 : 0;
    if (layout_->partition().ranks > 1) {
        layout_->sum({&count, 1});
    }
    return count > 0;
}

void Space::add(double alpha, In a, double beta, In b, Out out) {
    for_each_piece([&](Index /*piece*/, Index first, Index rows, Index /*worker*/) {
        kernels::add(alpha, &a[first], beta, &b[first], rows, &out[first]);
    });
}

void Space::scale(double alpha, In a, Out out) { add(alpha, a, 0, a, out); }

void Space::copy(In a, Out out) {
    for_each_piece([&](Index /*piece*/, Index first, Index rows, Index /*worker*/) {
        std::copy_n(&a[first], rows, &out[first]);
    });
}

void Space::randomize(std::uint64_t seed, std::uint64_t stream, Out out) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    const std::uint64_t key = scramble(scramble(seed + golden_ratio) + stream);
    const Index offset = layout_->partition().offset;
    for_each_piece([&](Index /*piece*/, Index first, Index rows, Index /*worker*/) {
        for (Index r = first; r < first + rows; ++r) {
            const std::uint64_t bits = scramble(key + (offset + r + 1) * golden_ratio);
            out[r] = static_cast<double>(static_cast<std::int64_t>(bits)) * 0x1p-63;
        }
    });
    std::ranges::transform(layout_->scales(), out, out.begin(), std::multiplies());
}

}  // namespace phisd
