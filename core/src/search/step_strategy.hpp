// What differs between the methods. The loop in search.cpp calls these in the order listed.
#pragma once

#include "model/hessian.hpp"
#include "model/metric_upkeep.hpp"
#include "search/failure.hpp"
#include "search/iterate.hpp"
#include "solvers/deflated_cg.hpp"
#include "verify/spectrum.hpp"

namespace phisd {

class CoarseStart;

/// How a search ends.
struct Ending {
    Status status = Status::converged;
    std::string message;
    std::optional<Spectrum> spectrum;  ///< Of the current state, if it has been checked.
};

/// While the index check is inconclusive, the residual is lowered further and the check repeated.
struct Polishing {
    /// Down a tail like 1/r^6, each round lengthens the Newton step instead.
    [[nodiscard]] bool recedes(const Spectrum& spectrum) const {
        return !spectrum.near() && spectrum.remaining > 1.25 * remaining;
    }

    static constexpr double factor = 0.01;
    static constexpr Index most_rounds = 4;
    Index rounds = 0;
    double target = infinity;
    double remaining = infinity;  ///< The Newton step at the last check, if that was long.
};

/// What a strategy has learnt that the index check can use, and the eigensolver does not hold.
struct Knowledge {
    Columns modes;  ///< The lowest.
    std::optional<Preconditioner> metric;
    Curves* curves = nullptr;
};

class StepStrategy {
public:
    virtual ~StepStrategy() = default;

    /// A new search begins at the iterate; a resumed one is loaded before the iterate is.
    virtual void begin() = 0;
    virtual void archive(Archive& archive) = 0;

    /// For the record.
    [[nodiscard]] virtual double trust_radius() const { return not_known; }
    [[nodiscard]] virtual double lowest_eigenvalue() const { return not_known; }
    /// For a message: the attempts so far, if there has been more than one.
    [[nodiscard]] virtual std::string tried() const { return {}; }
    /// Applies its refresh rule.
    virtual void keep_metric() = 0;
    /// At a state within the tolerance: whether to verify it, and then whether the verdict is
    /// final.
    virtual bool is_ready_for_check() { return true; }
    virtual Knowledge knowledge() { return {}; }
    virtual bool accepts(const Ending& /*verdict*/) { return true; }
    virtual std::optional<Failure> check_progress() = 0;
    /// Moves the iterate.
    virtual std::optional<Failure> step() = 0;
    /// Prepares another attempt, or gives up with an ending.
    virtual std::optional<Ending> recover(const Failure& failure) = 0;

    Polishing polishing;
};

inline void require_room(const Hessian& hessian, Index index) {
    if (index > hessian.room()) {
        throw BadInput("index " + std::to_string(index) + " is out of range: only " +
                       std::to_string(hessian.room()) + " directions are not zero modes");
    }
}

std::unique_ptr<StepStrategy> make_adaptive_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& hessian, Modes& modes, DeflatedCg& cg,
                                                     CoarseStart& coarse,
                                                     const SearchOptions& options, Index index);
std::unique_ptr<StepStrategy> make_secant_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                   RandomVectors& random,
                                                   const SearchOptions& options, Index index);
/// For a system without an energy.
std::unique_ptr<StepStrategy> make_dynamics_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& jacobian,
                                                     const SearchOptions& options, Index index);
/// Every stage names its metric.
std::unique_ptr<StepStrategy> make_classic_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                    Hessian& hessian, RandomVectors& random,
                                                    const SearchOptions& options, Index index);

}  // namespace phisd
