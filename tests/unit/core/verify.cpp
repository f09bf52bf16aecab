// The index check, with no search.
#include "fixtures.hpp"

using namespace phisd;
using namespace phisd::fixtures;

TEST_CASE("the check alone counts the negative eigenvalues, whatever index it expects") {
    for (const Index n : {40, 400}) {
        Vector entries(n);
        std::iota(entries.begin(), entries.end(), -2.5);
        Energy exact = diagonal_quadratic(entries);
        Energy costly(
            n,
            [&](In x, Out g) { std::ranges::transform(x, entries, g.begin(), std::multiplies()); },
            {}, {.costly_gradient = true});
        for (Energy* problem : {&exact, &costly}) {
            Diagonal identity;
            for (const Index expected : {0, 3, 5}) {
                const Result result = verify(*problem, identity, Vector(n), {expected});
                CHECK(result.index == 3);
                CHECK(result.status == (expected == 3 ? Status::converged : Status::wrong_index));
                REQUIRE(result.eigenvalues.size() == 4);
                for (Index j = 0; j < 4; ++j) {
                    CHECK(std::abs(result.eigenvalues[j] - entries[j]) <=
                          result.eigenvalue_errors[j] + 1e-12);
                    CHECK(result.eigenvalue_errors[j] < 0.01);
                }
            }
        }
    }
}

TEST_CASE("the check alone gives no verdict far from a critical point, or outside the domain") {
    Energy problem(2, double_well(1));
    Diagonal identity;
    CHECK(verify(problem, identity, Vector{0, 0}).status == Status::converged);
    CHECK(verify(problem, identity, Vector{0, 0.5}).status == Status::degenerate);
    CHECK(verify(problem, identity, Vector{0, 1e-5}).status == Status::converged);
    CHECK(verify(problem, identity, Vector{0, 1e-5}, {.tolerance = 1e-6}).status ==
          Status::degenerate);
    problem.domain = [](In x) { return x[0] > 1; };
    CHECK_THROWS_AS(verify(problem, identity, Vector{0, 0}), BadInput);
}

TEST_CASE("a costly check counts equal eigenvalues, and those that the metric hides") {
    Vector entries(300, 5);
    entries[0] = entries[7] = entries[200] = -1;
    Vector metric_entries(300, 1);
    metric_entries[200] = 1e6;
    Energy problem(
        300, [&](In x, Out g) { std::ranges::transform(x, entries, g.begin(), std::multiplies()); },
        {}, {.costly_gradient = true});
    Diagonal metric(metric_entries);
    for (std::uint64_t seed = 0; seed < 5; ++seed) {
        const Result result = verify(problem, metric, Vector(300), {.index = 1, .seed = seed});
        CHECK(result.index == 3);
        CHECK(result.counts.gradients < 100);
    }
}

TEST_CASE("an interrupted check says so, and its search resumes to the same end") {
    Energy problem = bistable_ring(200, 100);
    Diagonal identity;
    const Vector start = wobble(200, 0.01);
    SearchOptions options{.index = 7, .keep_snapshot = true};
    const Result whole = search(problem, identity, start, options);
    REQUIRE(whole.status == Status::converged);

    options.check_observer = [](const Counts& spent) { return spent.hessian_products < 10; };
    const Result stopped = search(problem, identity, start, options);
    CHECK(stopped.status == Status::interrupted);
    CHECK(says(stopped, "in the index check"));
    CHECK(!stopped.index);
    CHECK(stopped.check_counts.hessian_products < whole.check_counts.hessian_products);

    options.check_observer = nullptr;
    const Result resumed = resume(problem, identity, stopped.snapshot.value(), options);
    CHECK(resumed.eigenvalues == whole.eigenvalues);
    CHECK(resumed.counts.hessian_products == whole.counts.hessian_products);
}

TEST_CASE("a noisy search stops at any limit on calls, and resumes to the same end") {
    for (const bool costly : {false, true}) {
        // The noise is a function of the state, so that a run repeats.
        const auto gradient = [](In x, Out g) {
            for (Index i = 0; i < 8; ++i) {
                g[i] = (i == 0 ? -1 : 0.02 * i * i * i) * (x[i] - 1) + std::pow(x[i] - 1, 3) +
                       1e-7 * std::sin(1e12 * (x[i] + x[0]));
            }
        };
        Energy problem(8, gradient, {}, {.costly_gradient = costly});
        Diagonal identity;
        const Vector start(8, 1.1);
        SearchOptions options{.tolerance = 3e-3, .keep_snapshot = true};
        const Result whole = search(problem, identity, start, options);
        REQUIRE(whole.status == Status::converged);
        REQUIRE(whole.noise);
        for (Index limit = 1; limit < whole.counts.gradients; limit += costly ? 1 : 17) {
            options.max_calls = limit;
            const Index before = problem.usage().gradients;
            const Result stopped = search(problem, identity, start, options);
            CHECK(stopped.status == Status::max_iter);
            CHECK(problem.usage().gradients - before == limit);
            options.max_calls = whole.counts.gradients;
            const Result resumed = resume(problem, identity, stopped.snapshot.value(), options);
            CHECK(resumed.status == Status::converged);
            CHECK(resumed.x == whole.x);
            CHECK(resumed.eigenvalues == whole.eigenvalues);
            CHECK(resumed.counts.gradients == whole.counts.gradients);
        }
    }
}
