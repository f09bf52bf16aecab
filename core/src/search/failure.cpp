#include "search/failure.hpp"

#include <fmt/format.h>

namespace phisd {

Failure too_many_wrong_visits() {
    return {Failure::Kind::wrong_index,
            "the search kept ending at critical points of another index"};
}

Failure asymptote() {
    return {Failure::Kind::asymptote, "the gradient fades away with no critical point in sight"};
}

Failure dead_end(Evaluation evaluation, const Problem& problem) {
    const std::string& name = problem.traits().name;
    if (evaluation == Evaluation::not_finite) {
        return {Failure::Kind::not_finite,
                "problem " + name + ": gradient gave NaN or infinity however short the step"};
    }
    if (evaluation == Evaluation::outside_domain) {
        return {Failure::Kind::domain_edge,
                "the search reached the edge of the domain of problem " + name};
    }
    return {Failure::Kind::floor,
            "no step, however short, changes the gradient as the Hessian predicts"};
}

std::optional<Failure> floor_failure(const Iterate& iterate, double rounding) {
    constexpr double floor_margin = 10;
    if (iterate.gradient_norm() > floor_margin * rounding) {
        return std::nullopt;
    }
    const Traits& traits = iterate.objective.problem.traits();
    return Failure{Failure::Kind::floor,
                   fmt::format("the {} is at its rounding floor, about {:.0e}",
                               traits.non_gradient ? "right-hand side" : "gradient",
                               traits.residual_weight * rounding)};
}

}  // namespace phisd
