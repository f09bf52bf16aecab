#include "check/derivative.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace phisd::check {

namespace {

/// Steps fall from 4e-3 of the length to 2e-7 of it, which brackets the best one for any function
/// whose features are between 1e-4 and 1e4 times that length.
constexpr double first_step = 4e-3;
constexpr double step_ratio = 4;
constexpr int levels = 8;
/// A claim fails when it is this many times further off than the differences are uncertain.
constexpr double safety = 3;

/// The largest fourth difference of each entry over short steps: its noise, about eight times over.
/// It replaces the negative entries of `noise`, except where f did not change at all.
void sample_noise(const Map& f, In x, In direction, double spacing, Vector& noise) {
    constexpr int samples = 9;
    constexpr int order = 4;
    std::vector<Vector> differences;  // The newest of each order.
    Vector largest(noise.size());
    std::vector<bool> moved(noise.size());
    for (int k = 0; k < samples; ++k) {
        Vector next = f(added(x, k * spacing, direction));
        if (next.empty()) {
            return;
        }
        for (std::size_t i = 0; i < noise.size() && k > 0; ++i) {
            moved[i] = moved[i] || next[i] != differences[0][i];
        }
        for (Vector& earlier : differences) {
            earlier = added(next, -1, earlier);
            std::swap(earlier, next);
        }
        if (k < order) {
            differences.push_back(std::move(next));
            continue;
        }
        for (std::size_t i = 0; i < noise.size(); ++i) {
            largest[i] = std::max(largest[i], std::abs(next[i]));
        }
    }
    for (std::size_t i = 0; i < noise.size(); ++i) {
        noise[i] = moved[i] && noise[i] < 0 ? largest[i] : noise[i];
    }
}

/// A value that is rounded to few digits shows its noise only at steps long enough to change it.
Vector measure_noise(const Map& f, In x, double length, In direction) {
    constexpr double unseen = -1;
    const Vector value = f(x);
    Vector noise(value.size(), unseen);
    for (const double spacing : {1e-8, 1e-6, 1e-4, 1e-2}) {
        if (std::ranges::count(noise, unseen) > 0) {
            // Steps that each add the same number of last digits look smooth; both sets will not.
            Vector second = noise;
            sample_noise(f, x, direction, spacing * length, noise);
            sample_noise(f, x, direction, std::numbers::phi * spacing * length, second);
            std::ranges::transform(noise, second, noise.begin(), std::ranges::max);
        }
    }
    for (std::size_t i = 0; i < noise.size(); ++i) {
        noise[i] =
            std::max(noise[i], 4 * std::numeric_limits<double>::epsilon() * std::abs(value[i]));
    }
    return noise;
}

}  // namespace

Differences::Differences(Map f, Vector x, double length, In generic)
    : f_(std::move(f)),
      x_(std::move(x)),
      length_(length),
      noise_(measure_noise(f_, x_, length, generic)) {}

Vector Differences::central(In direction, double step) const {
    Vector ahead = f_(added(x_, step, direction));
    const Vector behind = f_(added(x_, -step, direction));
    ahead.resize(std::min({ahead.size(), behind.size(), noise_.size()}));
    for (std::size_t i = 0; i < ahead.size(); ++i) {
        ahead[i] = (ahead[i] - behind[i]) / (2 * step);
    }
    return ahead;
}

// An entry is settled as soon as one of Richardson's extrapolations agrees with the claim. Failing
// that it is judged by the extrapolation that is closest to both of its neighbours, since two can
// agree by chance.
Mismatch Differences::compare(In direction, In claimed, double relative, double typical) {
    constexpr double unknown = std::numeric_limits<double>::infinity();
    const Index m = std::ssize(claimed);
    std::vector<Mismatch> best(m, {.tolerance = unknown});
    std::vector<bool> settled(m);
    Index open = m;
    Vector coarse;
    Vector older;
    Vector old;
    double step = first_step * length_;
    for (int level = 0; level < levels && open > 0; ++level, step /= step_ratio) {
        Vector fine = central(direction, step);
        Vector estimate;
        if (!fine.empty() && !coarse.empty()) {
            estimate = added(fine, 1 / (step_ratio * step_ratio - 1), added(fine, -1, coarse));
        }
        for (Index i = 0; i < std::ssize(estimate); ++i) {
            if (settled[i]) {
                continue;
            }
            const double allowed = relative * (std::abs(claimed[i]) + typical);
            if (std::abs(estimate[i] - claimed[i]) <= allowed) {
                best[i] = {i, claimed[i], estimate[i], allowed};
                settled[i] = true;
                --open;
            } else if (!old.empty() && !older.empty()) {
                const double doubt =
                    std::max(std::abs(old[i] - older[i]), std::abs(old[i] - estimate[i])) +
                    noise_[i] / (step * step_ratio);
                if (allowed + safety * doubt < best[i].tolerance) {
                    best[i] = {i, claimed[i], old[i], allowed + safety * doubt};
                }
            }
        }
        coarse = std::move(fine);
        older = std::exchange(old, std::move(estimate));
    }
    Mismatch worst;
    for (const Mismatch& entry : best) {
        complete_ = complete_ && entry.tolerance != unknown;
        worst.keep_worse(entry);
    }
    return worst;
}

}  // namespace phisd::check
