// The bounds on what a report spends on a landscape's descents.
#include "report/descents.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

namespace {

using namespace phisd;
using std::numbers::pi;

/// cos(x) - x / 100000, which fails to the left of `wall`. Its saddles fall from left to right.
class Washboard final : public Problem {
public:
    static constexpr double tilt = 1e-5;

    Washboard() : Problem({.size = 1, .has_energy = true}) {}

    Index calls = 0;
    double wall = -1e9;

private:
    bool compute_gradient(In x, Out g) override {
        ++calls;
        if (x[0] < wall) {
            throw PluginError("not here");
        }
        g[0] = -std::sin(x[0]) - tilt;
        return true;
    }
    double compute_energy(In x) override {
        ++calls;
        return std::cos(x[0]) - tilt * x[0];
    }
};

class Unit final : public Metric {
public:
    Unit() : Metric("unit") {}

private:
    void build(In /*x*/, const UpdateContext& /*context*/) override {}
    void compute_solve(ConstBlock b, Block out) override { std::ranges::copy(b.flat(), out.data); }
};

/// Three saddles, at the odd places among the points.
struct Traced {
    Traced() {
        for (Index i = 0; i < 7; ++i) {
            const Index index = i % 2;
            const double x =
                pi * static_cast<double>(i - 1) + (index == 1 ? -1 : 1) * Washboard::tilt;
            landscape.points.push_back({.x = {x},
                                        .index = index,
                                        .energy = std::cos(x) - Washboard::tilt * x,
                                        .eigenvalues = {-std::cos(x)},
                                        .modes = Columns(ConstBlock(mode)),
                                        .symmetry_class = i});
            if (index == 1) {
                landscape.transitions.push_back({i, {i - 1, i + 1}});
            }
        }
    }

    report::Descents trace(const std::function<bool()>& cancelled = [] { return false; }) {
        return report::trace_for_page(pair, landscape, cancelled);
    }

    const Vector mode{1};
    Pair pair{std::make_unique<Washboard>(), std::make_unique<Unit>()};
    Washboard& problem = dynamic_cast<Washboard&>(*pair.problem);
    Landscape landscape;
};

TEST_CASE_FIXTURE(Traced, "the lowest saddle is traced first, to its minima in their order") {
    const double length = problem.length();
    const report::Descents descents = trace();
    REQUIRE(descents.saddles.size() == 3);
    CHECK(descents.shortfall.empty());
    for (Index expected = 5; const auto& saddle : descents.saddles) {
        CHECK(saddle.id == expected);
        CHECK(saddle.sides[0].minimum == expected - 1);
        CHECK(saddle.sides[1].minimum == expected + 1);
        CHECK(saddle.sides[0].arc_lengths.back() == doctest::Approx(pi).epsilon(1e-4));
        expected -= 2;
    }
    CHECK(problem.length() == length);
}

TEST_CASE_FIXTURE(Traced, "a problem that failed, was interrupted or is slow is not called") {
    SUBCASE("failed") { landscape.status = Status::plugin_error; }
    SUBCASE("out of memory") { landscape.status = Status::bad_input; }
    SUBCASE("interrupted") { landscape.status = Status::interrupted; }
    SUBCASE("a second for each gradient") {
        landscape.counts.gradients = 5000;
        landscape.seconds = 5000;
    }
    const report::Descents descents = trace();
    CHECK(problem.calls == 0);
    CHECK(descents.saddles.empty());
    CHECK(!descents.shortfall.empty());
}

TEST_CASE_FIXTURE(Traced, "an error keeps the descents before it") {
    problem.wall = -1;
    const report::Descents descents = trace();
    CHECK(descents.saddles.size() == 2);
    CHECK(descents.shortfall == "of an error: not here");
}

TEST_CASE_FIXTURE(Traced, "an interrupt ends a descent within a step") {
    constexpr Index last_call = 60;
    const report::Descents descents = trace([&] { return problem.calls >= last_call; });
    CHECK(problem.calls < last_call + 20);
    CHECK(descents.saddles.empty());
    CHECK(descents.shortfall == "the run was interrupted");
}

}  // namespace
