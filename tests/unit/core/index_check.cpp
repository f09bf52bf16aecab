#include <phisd/core/eigenpairs.hpp>

#include "fixtures.hpp"

using namespace phisd;
using namespace phisd::fixtures;

TEST_CASE("repeated eigenvalues all count, in the dense check and in the iterative one") {
    for (const Index n : {100, 300}) {
        Energy problem = quadratic(n, ring(1.99));
        Vector expected;
        for (Index j = 0; j < n; ++j) {
            expected.push_back(1.99 - 2 * std::cos(2 * std::numbers::pi * j / n));
        }
        std::ranges::sort(expected);
        const Index index = n == 100 ? 3 : 9;
        for (const Index sought : {index, index - 1}) {
            const Result result = solve(problem, Vector(n), {.index = sought, .max_steps = 0});
            CHECK(result.status == (sought == index ? Status::converged : Status::wrong_index));
            CHECK(result.index == index);
            REQUIRE(std::ssize(result.eigenvalues) == index + 1);
            for (Index j = 0; j <= index; ++j) {
                CHECK(result.eigenvalues[j] == doctest::Approx(expected[j]).scale(0).epsilon(1e-4));
            }
        }
    }
}

TEST_CASE("a negative mode that the metric hides from the eigensolver is still found") {
    Vector entries(400);
    for (Index i = 0; i < 400; ++i) {
        entries[i] = 1 + 1000.0 * i;
    }
    Vector metric_entries = entries;
    entries[0] = -1;
    entries[200] = -0.5;
    metric_entries[200] = 1e12;
    Energy problem = diagonal_quadratic(entries);
    Diagonal metric(metric_entries);
    for (std::uint64_t seed = 0; seed < 5; ++seed) {
        const Result result = search(problem, metric, Vector(400), {.max_steps = 0, .seed = seed});
        CHECK(result.status == Status::wrong_index);
        CHECK(result.index == 2);
    }
}

TEST_CASE("products that are a little unsymmetric do not stall the check") {
    constexpr Index n = 200;
    Energy problem(n, [](In x, Out g) {
        for (Index i = 0; i < n; ++i) {
            g[i] = (i == 0 ? -1.0 : i) * x[i] + 1e-4 * (x[(i + 1) % n] - x[(i + n - 1) % n]);
        }
    });
    for (std::uint64_t seed = 0; seed < 5; ++seed) {
        const Result result = solve(problem, Vector(n), {.max_steps = 0, .seed = seed});
        CHECK(result.status == Status::converged);
    }
}

TEST_CASE("an eigenvalue far below the Hessian's norm has a sign until rounding takes it") {
    for (const Index n : {10, 200}) {
        Vector entries(n, 5e4);
        entries[1] = 10;
        entries[0] = -1e-7;
        Energy resolved = diagonal_quadratic(entries);
        CHECK(solve(resolved, Vector(n)).status == Status::converged);
        entries[0] = -1e-13;
        // Unless a length is declared, the unknown gets a scale that brings its sign out.
        Energy scaled = diagonal_quadratic(entries);
        CHECK(solve(scaled, Vector(n)).status == Status::converged);
        const auto multiply = [&](In x, Out g) {
            std::ranges::transform(x, entries, g.begin(), std::multiplies());
        };
        Energy unresolved(n, multiply, [&](In /*x*/, In v, Out hv) { multiply(v, hv); },
                          {.length = 1});
        const Result result = solve(unresolved, Vector(n));
        CHECK(result.status == Status::degenerate);
        CHECK(result.zero_modes == 1);
        CHECK(says(result, "rounding"));
    }
}

TEST_CASE("a curvature that noise hides is no zero mode") {
    // The index is 2, but along the second mode the gradient has a ripple as fine as a difference.
    Energy problem(3,
                   [](In x, Out g) {
                       g[0] = -x[0];
                       g[1] = -0.5 * x[1] + 1e-5 * std::sin(3e5 * x[1]);
                       g[2] = 50 * x[2];
                   },
                   {}, {.length = 0.1});
    const Result result = solve(problem, {0, 0, 0}, {.max_steps = 0});
    CHECK(result.index == 2);
    CHECK(result.noise > 1e-6);
}

TEST_CASE("a ring of saddles has index 1 and one zero mode") {
    Energy problem(3, [](In x, Out g) {
        const double excess = x[0] * x[0] + x[1] * x[1] - 4;
        g[0] = 4 * x[0] * excess;
        g[1] = 4 * x[1] * excess;
        g[2] = -6 * x[2];
    });
    const Result result = solve(problem, {1.5, 1, 0.3});
    CHECK(result.status == Status::converged);
    CHECK(result.index == 1);
    CHECK(result.zero_modes == 1);
    CHECK(std::hypot(result.x[0], result.x[1]) == doctest::Approx(2));
    CHECK(result.eigenvalues.back() == doctest::Approx(32));
}

TEST_CASE("a declared zero mode is believed only if it is one") {
    for (const double curvature : {0.0, -3.0}) {
        const auto multiply = [curvature](In x, Out g) {
            g[0] = -x[0];
            g[1] = curvature * x[1];
            g[2] = 2 * x[2];
        };
        Energy problem(3, multiply, {}, {.most_zero_modes = 1});
        problem.declared = [](In /*x*/, Block modes) {
            std::ranges::copy(Vector{0, 5, 0}, modes.data);
            return 1;
        };
        const Result result = solve(problem, {0, 0, 0}, {.max_steps = 0});
        CHECK(result.status == (curvature == 0 ? Status::converged : Status::wrong_index));
        CHECK(result.index == (curvature == 0 ? 1 : 2));
        CHECK(result.zero_modes == (curvature == 0 ? 1 : 0));
    }
}

TEST_CASE("an inflection has no index") {
    Energy problem(2, [](In x, Out g) {
        g[0] = 3 * x[0] * x[0];
        g[1] = -2 * x[1];
    });
    CHECK(solve(problem, {1, 1}).status == Status::degenerate);
}

TEST_CASE("with no steps allowed, the start is reported, and its index only if it is critical") {
    Energy problem(2, double_well(1));
    const Result elsewhere = solve(problem, {0, 3}, {.max_steps = 0});
    CHECK(elsewhere.status == Status::max_iter);
    CHECK(elsewhere.residual == 6);
    CHECK(!elsewhere.index);
    const Result minimum = solve(problem, {1, 0}, {.max_steps = 0});
    CHECK(minimum.status == Status::wrong_index);
    CHECK(minimum.index == 0);
}

TEST_CASE("the lowest eigenpairs satisfy their equation") {
    constexpr Index n = 150;
    Energy problem = quadratic(n, ring(1));
    const Eigenpairs pairs = lowest_eigenpairs(problem, nullptr, Vector(n), 3, 1e-12);
    Vector image(n);
    for (Index j = 0; j < 3; ++j) {
        CHECK(pairs.values[j] ==
              doctest::Approx(1 - 2 * std::cos(j == 0 ? 0 : 2 * std::numbers::pi / n))
                  .epsilon(1e-10));
        ring(1 - pairs.values[j])(pairs.vectors.col(j), image);
        CHECK(largest(image) < 1e-7);
    }
}
