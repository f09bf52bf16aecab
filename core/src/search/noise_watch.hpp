// Notices that a search has reached the noise in its gradient.
#pragma once

#include "search/step_strategy.hpp"

namespace phisd {

class NoiseWatch {
public:
    NoiseWatch(const Iterate& iterate, Hessian& hessian) : iterate_(iterate), hessian_(hessian) {}

    /// Measures the noise once short steps have stopped lowering the residual. Returns an ending if
    /// it puts the target out of reach.
    std::optional<Ending> check(double target, double tolerance);
    /// The noise that is known, in the units of the residual.
    [[nodiscard]] std::optional<double> noise() const;
    /// For a search that cannot lower its residual: a tolerance that it would meet.
    [[nodiscard]] std::string advice() const;

    void archive(Archive& archive);

private:
    [[nodiscard]] bool stagnates() const;
    [[nodiscard]] double residual_per_gradient() const;

    const Iterate& iterate_;
    Hessian& hessian_;
    Index measured_at_step_ = 0;
    double measure_below_ = infinity;  ///< A larger gradient is known to be above the noise.
};

}  // namespace phisd
