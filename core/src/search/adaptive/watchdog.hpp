// Notices a search that is getting nowhere.
#pragma once

#include "search/adaptive/trust_step.hpp"

namespace phisd {

class Watchdog {
public:
    Watchdog(const Iterate& iterate, const Hessian& hessian, const TrustStep& step)
        : iterate_(iterate), hessian_(hessian), step_(step) {}

    /// Starts watching afresh from the iterate.
    void reset(double patience) { state_ = {.patience = patience, .window_start = iterate_.x()}; }

    /// After a step. `wrong_signs` says that the curvatures before it did not fit the index.
    std::optional<Failure> after(const TrustStep::Taken& taken, bool wrong_signs);

    /// Before `after`: a failure if the frame has stayed convex for too long. `cramped` says that
    /// the radius has become very short.
    std::optional<Failure> endless_climb(bool climbing, bool cramped);
    /// A new climb begins, from a critical point.
    void forgive() { state_.climbing_steps = 0; }

    /// A failure if the gradient is as small as rounding lets it be.
    [[nodiscard]] std::optional<Failure> at_rounding_floor() const;
    /// A failure if the state has lately been sliding down an asymptote, where all is flat.
    [[nodiscard]] std::optional<Failure> on_asymptote(Index least_steps) const;

    void archive(Archive& archive);

private:
    struct State {
        double patience = 1;    ///< Stretches what counts as a runaway.
        double slope_mark = 0;  ///< The slope's scale when the curvature last went wrong.
        double least_gradient = infinity;
        double window_gradient = infinity;  ///< `least_gradient` when this window of steps began.
        double path_length = 0;             ///< Within the window.
        Index window_steps = 0;
        Vector window_start;
        Index idle_steps = 0;  ///< At the rounding floor.
        Index fading_steps = 0;
        Index climbing_steps = 0;  ///< That did not bring the gradient under half the mark.
        double gradient_mark = infinity;
        double last_slope = 0;
        double last_length = 0;
    };

    std::optional<Failure> runaway(const TrustStep::Taken& taken, bool wrong_signs);
    std::optional<Failure> fading(const TrustStep::Taken& taken);
    std::optional<Failure> floor(bool moving);
    std::optional<Failure> cycle(double step_length);

    const Iterate& iterate_;
    const Hessian& hessian_;
    const TrustStep& step_;
    State state_;
};

}  // namespace phisd
