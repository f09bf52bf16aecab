#include "fixtures.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <thread>

using namespace phisd;

TEST_CASE("a queue answers in job order, and lends each pair to one job at a time") {
    std::atomic<int> pairs = 0;
    const auto queue = make_thread_queue(
        [&] {
            ++pairs;
            return fixtures::make_pair(fixtures::wells({1}));
        },
        3);
    const auto answers = queue->map(100, [](Index job, Pair& pair) {
        pair.problem->set_length(static_cast<double>(job));
        std::this_thread::yield();
        return Vector{pair.problem->length()};
    });
    REQUIRE(answers.size() == 100);
    for (Index job = 0; job < 100; ++job) {
        CHECK(answers[job] == Vector{static_cast<double>(job)});
    }
    CHECK(pairs <= 3);
    CHECK(queue->map(0, [](Index, Pair&) { return Vector(); }).empty());
}

TEST_CASE("a queue throws the exception of the first job that threw, and can be used again") {
    const auto queue = fixtures::make_queue(fixtures::wells({1}), 4);
    const auto job = [](Index i, Pair&) {
        if (i >= 7) {
            throw BadInput(std::to_string(i));
        }
        return Vector();
    };
    CHECK_THROWS_WITH_AS(queue->map(50, job), "7", BadInput);
    CHECK(queue->map(7, job).size() == 7);
}
