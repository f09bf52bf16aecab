// Evaluates many terms at one point.
#pragma once

#include <phisd/formula/graph.hpp>

namespace phisd::formula {

/// It keeps nothing of the graph.
class Tape {
public:
    Tape() = default;
    explicit Tape(std::span<const Term> results);

    /// The variables are those of `first`, then those of `second`. False if a result is not finite.
    [[nodiscard]] bool run(In first, In second = {});

    [[nodiscard]] double operator[](Index result) const { return values_[results_[result]]; }

private:
    struct Load {
        Index variable;
        Id out;
    };
    struct Step {
        double (*value)(double, double);
        Id a, b, out;
    };

    std::vector<Load> loads_;
    std::vector<Step> steps_;
    std::vector<Id> results_;
    std::vector<double> values_;
};

}  // namespace phisd::formula
