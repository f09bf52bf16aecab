// The names and small vector routines that all metrics use.
#pragma once

#include <phisd/authors/problem_view.hpp>

#include <cmath>
#include <limits>
#include <numeric>

namespace phisd::metrics {

using plugin::BadInput;
using plugin::column;
using plugin::Host;
using plugin::In;
using plugin::Index;
using plugin::Out;
using plugin::ProblemView;
using Vector = std::vector<double>;
using Estimates = std::optional<ProblemView::Estimates>;

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The `update_cost` of a metric that another update would not change.
constexpr double never = std::numeric_limits<double>::infinity();

/// An eigenvalue under this fraction of the diagonal may owe its sign to rounding.
constexpr double rounding_level = 8 * epsilon;

inline double dot(In a, In b) { return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0); }

/// y += scale * v, over the length of v.
inline void add_multiple(double scale, In v, Out y) {
    std::transform(v.begin(), v.end(), y.begin(), y.begin(),
                   [=](double from, double to) { return to + scale * from; });
}

/// A fixed sequence in (-1, 1) with no structure that a problem could share.
inline double scatter(Index position) {
    auto bits = static_cast<std::uint64_t>(position + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 32U)) * 0xbf58476d1ce4e5b9U;
    return (static_cast<double>(bits >> 32U) + 0.5) * 0x1p-31 - 1;
}

}  // namespace phisd::metrics
