#include "fixtures.hpp"

using namespace phisd;
using namespace phisd::fixtures;

TEST_CASE("a quadratic of every small size and every index is solved") {
    for (Index n = 1; n <= 8; ++n) {
        for (Index index = 0; index <= n; ++index) {
            Vector entries(n);
            for (Index i = 0; i < n; ++i) {
                entries[i] = i < index ? -1.0 - i : 1.0 + i;
            }
            Energy problem = diagonal_quadratic(entries);
            for (const Method method : {Method::adaptive, Method::classic}) {
                const Result result =
                    solve(problem, wobble(n, 1), {.index = index, .method = method, .eta = 0.2});
                CHECK(result.status == Status::converged);
                CHECK(result.index == index);
                CHECK(largest(result.x) < 1e-6);
            }
            CHECK_THROWS_AS(solve(problem, Vector(n), {.index = n + 1}), BadInput);
        }
    }
}

TEST_CASE("a start exactly on a minimum or a maximum is left") {
    for (const double stiffness : {1.0, 10.0}) {
        Energy well(2, double_well(stiffness));
        const Result saddle = solve(well, {1, 0});
        CHECK(saddle.status == Status::converged);
        CHECK(largest(saddle.x) < 1e-6);
    }
    Energy chain = bistable_ring(40, 10);
    const Result minimum = solve(chain, Vector(40), {.index = 0});
    CHECK(minimum.status == Status::converged);
    CHECK(largest(minimum.x) == doctest::Approx(1));
}

TEST_CASE("a fading gradient is no critical point") {
    // sign exp(x) + y^2 + last z^2
    for (const double sign : {1.0, -1.0}) {
        for (const double last : {1.0, -1.0}) {
            Energy problem(3, [=](In x, Out g) {
                g[0] = sign * std::exp(x[0]);
                g[1] = 2 * x[1];
                g[2] = 2 * last * x[2];
            });
            for (const Index index : {0, 1, 2}) {
                CHECK(solve(problem, {0, 1, 1}, {.index = index}).status != Status::converged);
                CHECK(solve(problem, {-20, 0, 0}, {.index = index, .max_steps = 0}).status !=
                      Status::converged);
            }
        }
    }
}

TEST_CASE("a constant slope under the tolerance is no critical point") {
    Energy problem(3, [](In x, Out g) {
        g[0] = 1e-7;
        g[1] = 2 * x[1];
        g[2] = -2 * x[2];
    });
    CHECK(solve(problem, {1, 1, 1}).status != Status::converged);
}

TEST_CASE("a bowl has no saddle, and a distant saddle is not given up") {
    Energy bowl = diagonal_quadratic({2, 3});
    CHECK(solve(bowl, {1, 1}).status == Status::diverged);
    Energy wide(2, [](In x, Out g) {
        g[0] = std::sin(x[0] / 300);
        g[1] = 2 * x[1];
    });
    const Result result = solve(wide, {0, 0});
    CHECK(result.status == Status::converged);
    CHECK(std::cos(result.x[0] / 300) == doctest::Approx(-1));
}

TEST_CASE("noise in the gradient allows a loose tolerance and stalls a tight one") {
    for (const Index n : {4, 150}) {
        Index calls = 0;
        Energy problem(n, [&](In x, Out g) {
            for (Index i = 0; i < n; ++i) {
                const double noise = std::fmod(std::sin(++calls * 12.9898) * 43758.5453, 1);
                g[i] =
                    (i == 0 ? -2 : 1 + i % 5) * (x[i] - 1) + std::pow(x[i] - 1, 3) + 1e-6 * noise;
            }
        });
        const Result loose = solve(problem, Vector(n, 1.3), {.tolerance = 1e-4});
        CHECK(loose.status == Status::converged);
        CHECK(loose.counts.gradients < 200 * n);
        const Result tight = solve(problem, Vector(n, 1.3), {.tolerance = 1e-9});
        CHECK(tight.status == Status::stalled);
        CHECK(says(tight, "noisy"));
        CHECK(tight.steps < 60);
        CHECK(tight.residual < 1e-4);
    }
}

TEST_CASE("one NaN, on whichever call, only shortens a step") {
    for (Index bad_call = 2; bad_call < 40; ++bad_call) {
        Index calls = 0;
        Energy problem(2, [&](In x, Out g) {
            double_well(5)(x, g);
            g[0] = ++calls == bad_call ? not_a_number : g[0];
        });
        CHECK(solve(problem, {0.5, 1}).status == Status::converged);
    }
}

TEST_CASE("a region that hides the saddle ends the search at a good state") {
    Energy undefined(2, double_well(5));
    undefined.domain = [](In x) { return x[1] > 0.5; };
    const Result edge = solve(undefined, {0.2, 1});
    CHECK(edge.status == Status::stalled);
    CHECK(says(edge, "edge of the domain"));
    CHECK(edge.x[1] > 0.5);
    CHECK_THROWS_AS(solve(undefined, {0, 0}), BadInput);

    Energy broken(2, [](In x, Out g) {
        double_well(5)(x, g);
        g[0] = x[1] > 0.5 ? g[0] : not_a_number;
    });
    const Result failure = solve(broken, {0.2, 1});
    CHECK(failure.status == Status::plugin_error);
    CHECK(says(failure, "gradient gave NaN"));
    CHECK(failure.x[1] > 0.5);
    CHECK(failure.residual < 6);
}

TEST_CASE("a metric that is not positive is named") {
    Energy problem = quadratic(50, ring(3));
    Diagonal metric(Vector(50, -1));
    for (const Method method : {Method::adaptive, Method::classic}) {
        const Result result =
            search(problem, metric, wobble(50, 1), {.index = 0, .method = method, .eta = 0.1});
        CHECK(result.status == Status::plugin_error);
        CHECK(says(result, "metric diagonal: solve is not positive"));
    }
}

TEST_CASE("a lead chooses the way out, whatever the lowest mode") {
    // The sum of j (x_j^2 - 1)^2.
    Energy problem(3, [](In x, Out g) {
        for (Index j = 0; j < 3; ++j) {
            g[j] = 4 * (j + 1.0) * x[j] * (x[j] * x[j] - 1);
        }
    });
    const Result down = solve(problem, {0, 0, 0}, {.index = 2, .lead = Lead{{0, 0, -1}, false}});
    CHECK(down.status == Status::converged);
    CHECK(down.x[2] == doctest::Approx(-1));
    const Result up = solve(problem, {1, 1, 1}, {.index = 1, .lead = Lead{{0, -1, 0}, true}});
    CHECK(up.status == Status::converged);
    CHECK(std::abs(up.x[1]) < 1e-6);
}

TEST_CASE("a search that is stopped and resumed gives the bits of one that is not") {
    Energy problem = bistable_ring(60, 30);
    const Vector start = wobble(60, 0.8);
    for (const Method method : {Method::adaptive, Method::classic}) {
        SearchOptions options{
            .index = 1, .method = method, .max_steps = 20, .eta = 0.01, .keep_snapshot = true};
        const Result whole = solve(problem, start, options);
        for (Index pause = 0; pause < whole.steps; ++pause) {
            Diagonal identity;
            const Result first =
                search(problem, identity, start, options,
                       [&](const Progress& now) { return now.record.step < pause; });
            REQUIRE(first.status == Status::interrupted);
            const Result second = resume(problem, identity, *first.snapshot, options);
            CHECK(second.x == whole.x);
            CHECK(second.counts.hessian_products == whole.counts.hessian_products);
            CHECK(second.history.size() == whole.history.size());
        }
    }
}

TEST_CASE("threads change no bit") {
    Vector entries(40000);
    for (Index i = 0; i < std::ssize(entries); ++i) {
        entries[i] = i == 0 ? -1 : 1 + i % 3;
    }
    Energy serial = diagonal_quadratic(entries, 1);
    Energy threaded = diagonal_quadratic(entries, 3);
    const Result one = solve(serial, wobble(40000, 1));
    const Result three = solve(threaded, wobble(40000, 1));
    CHECK(one.status == Status::converged);
    CHECK(one.x == three.x);
    CHECK(one.eigenvalues == three.eigenvalues);
}
