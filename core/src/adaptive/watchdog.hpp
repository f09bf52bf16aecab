// Notices a search that is getting nowhere.
#pragma once

#include "trust_step.hpp"

namespace phisd {

Trouble asymptote();

class Watchdog {
public:
    struct State {
        double patience = 1;    ///< Stretches what counts as a runaway.
        double slope_mark = 0;  ///< The slope's scale when the curvature last went wrong.
        double least_gradient = infinity;
        double window_gradient = infinity;  ///< `least_gradient` when this window of steps began.
        double path_length = 0;             ///< Within the window.
        Index window_steps = 0;
        Index idle_steps = 0;  ///< At the rounding floor.
        Index fading_steps = 0;
        double last_slope = 0;
        double last_length = 0;

        template <class Self, class Visit>
        static void visit(Self& self, const Visit& f) {
            f("watchdog.patience", self.patience);
            f("watchdog.slope_mark", self.slope_mark);
            f("watchdog.least_gradient", self.least_gradient);
            f("watchdog.window_gradient", self.window_gradient);
            f("watchdog.path_length", self.path_length);
            f("watchdog.window_steps", self.window_steps);
            f("watchdog.idle_steps", self.idle_steps);
            f("watchdog.fading_steps", self.fading_steps);
            f("watchdog.last_slope", self.last_slope);
            f("watchdog.last_length", self.last_length);
        }
    };

    explicit Watchdog(Session& session) : session_(session) {}

    /// Starts watching a new way from the session's state.
    void reset(double patience);

    /// After a step. `misshapen` says that the curvature before it had not the signs of the index.
    std::optional<Trouble> after(const TrustStep& step, const TrustStep::Taken& taken,
                                 bool misshapen);

    /// Trouble if the gradient is as small as rounding lets it be.
    [[nodiscard]] std::optional<Trouble> at_rounding_floor() const;
    /// Trouble if the state has lately been sliding down an asymptote, where all is flat.
    [[nodiscard]] std::optional<Trouble> on_asymptote(Index least_steps) const;

    State state;
    Vector window_start;

private:
    std::optional<Trouble> runaway(const TrustStep& step, const TrustStep::Taken& taken,
                                   bool misshapen);
    std::optional<Trouble> fading(const TrustStep& step, const TrustStep::Taken& taken);
    std::optional<Trouble> floor(bool moving);
    std::optional<Trouble> cycle(double step_length);

    Session& session_;
};

}  // namespace phisd
