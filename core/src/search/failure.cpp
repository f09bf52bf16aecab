#include "search/failure.hpp"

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

}  // namespace phisd
