// Work on long vectors: in strips that stay in the first-level cache, and tasks for the threads.
#pragma once

#include <phisd/authors/host.hpp>

#include <cmath>

/// Compiles a function for AVX2 as well, to be chosen when the library is loaded. AVX2 alone has no
/// fused multiply-add, so both versions give the same bits. The function must not throw.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define PHISD_VECTORISED [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define PHISD_VECTORISED
#endif

namespace phisd::problems {

using plugin::In;
using plugin::Index;
using plugin::Out;

/// The most values that a kernel handles at once: 4 KiB a vector.
inline constexpr Index strip_length = 512;

/// A sum whose error does not grow with the number of terms (Neumaier 1974).
class AccurateSum {
public:
    void add(double term) {
        const double next = sum_ + term;
        lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
        sum_ = next;
    }
    [[nodiscard]] double value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

private:
    double sum_ = 0;
    double lost_ = 0;
};

/// The pairwise sum of `terms`, which it overwrites.
double fold(Out terms);

/// out = factor * base^exponent by repeated squaring, for an exponent of at least 0.
void integer_power(In base, Index exponent, double factor, Out out);

/// Runs over 0 to n in strips, on the host's threads. No result depends on their number.
class Strips {
public:
    /// Strips hold whole points, of that many components each.
    Strips(const plugin::Host& host, Index n, Index components = 1)
        : host_(host),
          n_(n),
          length_(strip_length / components * components),
          task_length_(strips_per_task * length_),
          sums_((n + task_length_ - 1) / task_length_) {}

    /// Calls `body(begin, count, worker)` for each strip. It must not throw.
    template <class Body>
    void each(const Body& body) const {
        host_.parallel_for(n_, task_length_, [&](Index first, Index last, int worker) {
            for (Index begin = first; begin < last; begin += length_) {
                body(begin, std::min(length_, last - begin), worker);
            }
        });
    }

    /// The sum of the terms that `body(begin, terms, worker)` writes for each strip.
    template <class Body>
    double sum(const Body& body) {
        std::ranges::fill(sums_, AccurateSum());
        each([&](Index begin, Index count, int worker) {
            alignas(64) std::array<double, strip_length> room;
            const Out terms(room.data(), count);
            body(begin, terms, worker);
            sums_[begin / task_length_].add(fold(terms));
        });
        AccurateSum total;
        for (const AccurateSum& part : sums_) {
            total.add(part.value());
        }
        return total.value();
    }

private:
    /// Some tens of microseconds: a shorter task is not worth waking a thread for.
    static constexpr Index strips_per_task = 32;

    plugin::Host host_;
    Index n_;
    Index length_;
    Index task_length_;
    std::vector<AccurateSum> sums_;
};

}  // namespace phisd::problems
