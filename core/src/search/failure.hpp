#pragma once

#include <phisd/core/problem.hpp>

namespace phisd {

/// Why a strategy cannot go on as it has.
struct Failure {
    enum class Kind { runaway, asymptote, cycle, wrong_index, domain_edge, not_finite, floor };
    Kind kind;
    std::string message;
};

Failure asymptote();
/// When a step has shrunk to nothing, given how the last trial went.
Failure dead_end(Evaluation evaluation, const Problem& problem);

}  // namespace phisd
