// What every task needs to take a state to its answer: a known point, a new and verified one, or
// the reason that there is none.
#pragma once

#include "explore/task.hpp"
#include "search/eigenvector_following.hpp"

namespace phisd::landscape {

class Job {
public:
    Job(const Task& to_do, const BatchInput& shared, Pair& plugins);

    [[nodiscard]] const Node& origin() const { return input.catalogue.nodes[task.node]; }
    [[nodiscard]] const Plan& plan() const { return input.plans[task.node]; }

    /// Eigenvector following, which checks no index.
    FollowingEnd follow(Vector start, FollowingOptions following);
    /// The adaptive search with `options`, and the index check.
    Result seek(In start);
    /// Refines a state that is near a critical point of at least that index, and checks it.
    Result settle(const Vector& x, Index index);

    /// Each of these may set the answer; those that can decline return whether they did.
    void conclude(const Result& result);
    bool recognise(const Node& node);
    bool drop_if_apart(In x);
    void fail(Status status, const std::string& message);

    const Task& task;
    const BatchInput& input;
    Pair& pair;
    Problem& problem = *pair.problem;
    Objective objective{problem};
    SearchOptions options = input.options.search;
    Answer answer;

private:
    [[nodiscard]] bool goes_on() const {
        return !input.options.cancelled || !input.options.cancelled();
    }
    [[nodiscard]] Comparer comparer() const { return {pair, input.group, input.options.search}; }
    bool images_are_critical(const Node& node);

    bool faded_ = false;  ///< Whether the last search ran out onto a plateau.
};

}  // namespace phisd::landscape
