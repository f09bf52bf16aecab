// Problems and metrics made of lambdas.
#pragma once

#include <doctest/doctest.h>
#include <phisd/core/search.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

namespace phisd::fixtures {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

using Gradient = std::function<void(In x, Out g)>;
using Product = std::function<void(In x, In v, Out hv)>;

/// Without a product, the Hessian comes from differences.
class Energy : public Problem {
public:
    Energy(Index n, Gradient slope, Product product = {}, Traits extra = {}, Index threads = 1)
        : Problem(completed(std::move(extra), n, static_cast<bool>(product)),
                  std::make_shared<ThreadPool>(threads)),
          gradient_(std::move(slope)),
          product_(std::move(product)) {}

    Index zero_modes(In x, Block modes) override { return declared(x, modes); }

    std::function<bool(In x)> domain = [](In /*x*/) { return true; };
    std::function<Index(In x, Block modes)> declared;

private:
    static Traits completed(Traits extra, Index n, bool exact) {
        extra.size = n;
        extra.has_hessian_product = exact;
        return extra;
    }

    bool compute_gradient(In x, Out g) override {
        gradient_(x, g);
        return domain(x);
    }

    void compute_products(In x, ConstBlock v, Block out) override {
        for (Index j = 0; j < v.cols; ++j) {
            product_(x, v.col(j), out.col(j));
        }
    }

    Gradient gradient_;
    Product product_;
};

/// x' A x / 2, where `multiply` applies A.
inline Energy quadratic(Index n, const Gradient& multiply, Index threads = 1) {
    return {n, multiply, [multiply](In /*x*/, In v, Out hv) { multiply(v, hv); }, {}, threads};
}

inline Energy diagonal_quadratic(const Vector& entries, Index threads = 1) {
    return quadratic(
        std::ssize(entries),
        [entries](In x, Out g) {
            std::ranges::transform(x, entries, g.begin(), std::multiplies());
        },
        threads);
}

/// The matrix of a ring with that diagonal and neighbours -1.
inline Gradient ring(double diagonal) {
    return [diagonal](In x, Out g) {
        const Index n = std::ssize(x);
        for (Index i = 0; i < n; ++i) {
            g[i] = diagonal * x[i] - x[(i + 1) % n] - x[(i + n - 1) % n];
        }
    };
}

/// `scale` times the sum of (x_i^2 - 1)^2 / 4 and stiffness (x_i - x_(i+1))^2 / 2 on a ring.
inline Energy bistable_ring(Index n, double stiffness, double scale = 1) {
    const auto multiply = [=](In x, In v, Out out, double factor) {
        ring(2)(v, out);
        for (Index i = 0; i < n; ++i) {
            out[i] = scale * (stiffness * out[i] + (factor * x[i] * x[i] - 1) * v[i]);
        }
    };
    return {n, [=](In x, Out g) { multiply(x, x, g, 1); },
            [=](In x, In v, Out hv) { multiply(x, v, hv, 3); }};
}

/// (x^2 - 1)^2 + stiffness y^2, whose saddle is the origin.
inline Gradient double_well(double stiffness) {
    return [stiffness](In x, Out g) {
        g[0] = 4 * x[0] * (x[0] * x[0] - 1);
        g[1] = 2 * stiffness * x[1];
    };
}

/// The identity unless entries are given.
class Diagonal : public Metric {
public:
    explicit Diagonal(Vector entries = {}) : Metric("diagonal"), entries_(std::move(entries)) {}
    [[nodiscard]] bool has_apply() const override { return true; }

private:
    void build(In /*x*/, const UpdateContext& /*context*/) override {}
    void compute_solve(ConstBlock b, Block out) override { scale(b, out, -1); }
    void compute_apply(ConstBlock v, Block out) override { scale(v, out, 1); }
    void scale(ConstBlock in, Block out, double power) const {
        for (Index i = 0; i < in.rows * in.cols; ++i) {
            out.data[i] =
                in.data[i] * (entries_.empty() ? 1 : std::pow(entries_[i % in.rows], power));
        }
    }

    Vector entries_;
};

inline Result solve(Problem& problem, const Vector& start, const SearchOptions& options = {}) {
    Diagonal identity;
    return search(problem, identity, start, options);
}

/// Entries of about that size with no pattern.
inline Vector wobble(Index n, double size) {
    Vector values(n);
    for (Index i = 0; i < n; ++i) {
        values[i] = size * std::sin(static_cast<double>((i + 1) * (i + 2)));
    }
    return values;
}

inline double largest(const Vector& values) {
    return std::max(std::ranges::max(values), -std::ranges::min(values));
}

inline bool says(const Result& result, const char* words) {
    return result.message.find(words) != std::string::npos;
}

}  // namespace phisd::fixtures
