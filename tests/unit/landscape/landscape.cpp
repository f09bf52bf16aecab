#include "fixtures.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <cmath>
#include <utility>

using namespace phisd;

namespace {

LandscapeOptions up_to(Index index) {
    LandscapeOptions options;
    options.search.index = index;
    options.keep_snapshot = true;
    return options;
}

void check_equal(const Landscape& a, const Landscape& b) {
    REQUIRE(a.points.size() == b.points.size());
    REQUIRE(a.edges.size() == b.edges.size());
    for (std::size_t i = 0; i < a.points.size(); ++i) {
        CHECK(a.points[i].x == b.points[i].x);
    }
    for (std::size_t i = 0; i < a.edges.size(); ++i) {
        CHECK(a.edges[i].from == b.edges[i].from);
        CHECK(a.edges[i].to == b.edges[i].to);
    }
    CHECK(a.searches == b.searches);
    CHECK(a.failures == b.failures);
    CHECK(a.counts.gradients == b.counts.gradients);
}

}  // namespace

TEST_CASE("a problem with no energy has a landscape, without barriers") {
    const auto queue = fixtures::make_queue(fixtures::wells({1, 2}));
    const Landscape square = explore_landscape(*queue, Vector{0.9, -1.2}, up_to(2));
    CHECK(square.status == Status::converged);
    CHECK(square.points.size() == 9);
    CHECK(square.edges.size() == 12);
    REQUIRE(square.transitions.size() == 4);
    for (const Transition& transition : square.transitions) {
        CHECK(transition.minima[0].has_value());
        CHECK(transition.minima[1].has_value());
        CHECK(transition.minima[0] != transition.minima[1]);
        CHECK(!transition.barriers[0]);
    }
    LandscapeOptions limited = up_to(2);
    limited.max_energy = 1;
    CHECK_THROWS_AS(explore_landscape(*queue, Vector{1, 1}, limited), BadInput);
}

TEST_CASE("a landscape that stops and resumes has the bits of one that never stopped") {
    const auto queue = fixtures::make_queue(fixtures::wells({1, 2}), 2);
    const Vector start{0, 0};
    LandscapeOptions first = up_to(2);
    Status expected = Status::max_iter;
    std::atomic<int> polls = 0;
    SUBCASE("at a limit on searches") { first.max_searches = 5; }
    SUBCASE("at a limit on points") { first.max_points = 3; }
    SUBCASE("when cancelled inside a batch") {
        first.cancelled = [&] { return ++polls > 60; };
        expected = Status::interrupted;
    }
    for (const bool symmetry : {true, false}) {
        LandscapeOptions unlimited = up_to(2);
        first.symmetry = unlimited.symmetry = symmetry;
        polls = 0;
        const Landscape whole = explore_landscape(*queue, start, unlimited);
        const Landscape part = explore_landscape(*queue, start, first);
        CHECK(part.status == expected);
        CHECK(part.searches < whole.searches);
        if (!symmetry) {  // With it, the first few searches give every point.
            CHECK(part.points.size() < whole.points.size());
        }
        const Snapshot snapshot = part.snapshot.value_or(Snapshot());
        check_equal(resume_landscape(*queue, snapshot, unlimited), whole);
        CHECK_THROWS_AS(resume_landscape(*queue, snapshot, up_to(1)), BadInput);
    }
}

TEST_CASE("a cut or foreign snapshot is refused") {
    const auto queue = fixtures::make_queue(fixtures::wells({1}));
    Snapshot snapshot =
        explore_landscape(*queue, Vector{0}, up_to(1)).snapshot.value_or(Snapshot());
    const auto other = fixtures::make_queue(fixtures::wells({1, 2}));
    CHECK_THROWS_AS(resume_landscape(*other, snapshot, up_to(1)), BadInput);
    CHECK_THROWS_AS(resume_landscape(*queue, Snapshot(), up_to(1)), BadInput);
    for (Vector& numbers = snapshot.numbers.begin()->second; !numbers.empty();) {
        numbers.pop_back();
        CHECK_THROWS_AS(resume_landscape(*queue, snapshot, up_to(1)), BadInput);
    }
}

TEST_CASE("a plugin that fails far out costs a search; one that fails everywhere ends the run") {
    const fixtures::Surface sound = fixtures::wells({1});
    int calls = 0;
    int last_good_call = 1000000;
    const auto queue =
        fixtures::make_queue({1, [&](In x, Out g) {
                                  if (std::abs(x[0]) > 1.5 || ++calls > last_good_call) {
                                      throw PluginError("out of order");
                                  }
                                  sound.gradient(x, g);
                              }});
    // One search climbs outward from each minimum.
    LandscapeOptions exits_alone = up_to(1);
    exits_alone.symmetry = false;
    exits_alone.effort = 0;
    CHECK(explore_landscape(*queue, Vector{0}, exits_alone).failures.at("plugin_error") == 2);

    calls = 0;
    const Landscape whole = explore_landscape(*queue, Vector{0}, up_to(1));
    CHECK(whole.status == Status::converged);
    CHECK(whole.points.size() == 3);
    CHECK(whole.failures.at("plugin_error") >= 1);
    CHECK(whole.message.find("out of order") != std::string::npos);

    last_good_call = std::exchange(calls, 0) / 4;
    const Landscape part = explore_landscape(*queue, Vector{0}, up_to(1));
    CHECK(part.status == Status::plugin_error);
    CHECK(!part.points.empty());
}
