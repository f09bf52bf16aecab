#pragma once

#include "search/iterate.hpp"

namespace phisd {

/// Why a strategy cannot go on as it has.
struct Failure {
    enum class Kind { runaway, asymptote, cycle, wrong_index, domain_edge, not_finite, floor };
    Kind kind;
    std::string message;
};

/// The critical points of another index that one attempt may leave, and the failure after that.
constexpr Index most_wrong_visits = 3;
Failure too_many_wrong_visits();

Failure asymptote();
/// When a step has shrunk to nothing, given how the last trial went.
Failure dead_end(Evaluation evaluation, const Problem& problem);
/// A failure if the gradient is as small as its `rounding` lets it be.
std::optional<Failure> floor_failure(const Iterate& iterate, double rounding);

}  // namespace phisd
