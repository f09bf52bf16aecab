#include "watchdog.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// Before a saddle the slope must level off. One that has grown this much instead will not.
constexpr double runaway_slope_growth = 30;

/// Nor is a saddle this many first radii away in one step.
constexpr double runaway_stride = 1e9;

/// A window of this many steps is a cycle if it ends near its start, for the length of its path,
/// with no new low of the gradient.
constexpr Index window_length = 16;
constexpr double cycle_reach = 0.2;

/// This many steps with no new low, within this many times the rounding floor, are a stall.
constexpr Index most_idle_steps = 3;
constexpr double floor_margin = 10;

/// A step under this share of the first radius leaves the state where it was.
constexpr double idle_share = 0.01;

/// Towards a critical point the steps shrink with the slope. Down an asymptote they do not: this
/// many such steps, at a slope under this share of what the Hessian's norm would give, end the way.
constexpr Index most_fading_steps = 6;
constexpr double faded_share = 1e-10;

}  // namespace

Trouble asymptote() {
    return {Trouble::Kind::asymptote, "the gradient fades away with no critical point in sight"};
}

void Watchdog::reset(double patience) {
    state = {.patience = patience};

    window_start = session_.x();
}

std::optional<Trouble> Watchdog::after(const TrustStep& step, const TrustStep::Taken& taken,
                                       bool misshapen) {
    std::optional<Trouble> trouble = floor(taken.length > idle_share * step.state.first_radius);
    state.least_gradient = std::min(state.least_gradient, session_.gradient_norm());
    trouble = trouble ? trouble : runaway(step, taken, misshapen);
    trouble = trouble ? trouble : fading(step, taken);
    return trouble ? trouble : cycle(taken.length);
}

std::optional<Trouble> Watchdog::fading(const TrustStep& step, const TrustStep::Taken& taken) {
    const double faint = faded_share * session_.modes.hessian_norm();
    if (taken.slope < faint * taken.length && taken.slope <= 0.7 * state.last_slope &&
        taken.length > 0.9 * state.last_length) {
        ++state.fading_steps;
    } else if (taken.slope > faint * step.state.first_radius) {
        state.fading_steps = 0;
    }
    state.last_slope = taken.slope;
    state.last_length = taken.length;
    return on_asymptote(most_fading_steps);
}

std::optional<Trouble> Watchdog::on_asymptote(Index least_steps) const {
    if (state.fading_steps < least_steps) {
        return std::nullopt;
    }
    return asymptote();
}

std::optional<Trouble> Watchdog::runaway(const TrustStep& step, const TrustStep::Taken& taken,
                                         bool misshapen) {
    if (!misshapen) {
        state.slope_mark = 0;
    } else if (state.slope_mark == 0) {
        const double curvature = std::max(step.soft_curvature(), std::abs(taken.lead_curvature));
        state.slope_mark = std::max(taken.slope, curvature * step.state.first_radius);
    }
    const std::optional<double>& bound = session_.options.bound;
    if (bound && session_.space.norm(session_.x()) > *bound) {
        return Trouble{Trouble::Kind::runaway,
                       fmt::format("the state's norm passed the bound {:g}", *bound)};
    }
    if ((misshapen && taken.slope > runaway_slope_growth * state.patience * state.slope_mark) ||
        taken.length > runaway_stride * step.state.first_radius) {
        return Trouble{Trouble::Kind::runaway,
                       "the search ran away along a slope that never levels off"};
    }
    return std::nullopt;
}

std::optional<Trouble> Watchdog::floor(bool moving) {
    const bool idle =
        !moving && !(session_.gradient_norm() < state.least_gradient / 2) && at_rounding_floor();
    state.idle_steps = idle ? state.idle_steps + 1 : 0;
    return state.idle_steps < most_idle_steps ? std::nullopt : at_rounding_floor();
}

std::optional<Trouble> Watchdog::at_rounding_floor() const {
    const double rounding = session_.modes.gradient_floor();
    if (session_.gradient_norm() > floor_margin * rounding) {
        return std::nullopt;
    }
    return Trouble{Trouble::Kind::floor,
                   fmt::format("the gradient is at its rounding floor, about {:.0e}",
                               session_.problem.traits().residual_weight * rounding)};
}

std::optional<Trouble> Watchdog::cycle(double step_length) {
    state.path_length += step_length;
    if (++state.window_steps < window_length) {
        return std::nullopt;
    }
    const bool cycling =
        !(state.least_gradient < state.window_gradient / 2) &&
        session_.space.distance(session_.x(), window_start) <= cycle_reach * state.path_length;
    state.window_gradient = state.least_gradient;
    state.path_length = 0;
    state.window_steps = 0;
    window_start = session_.x();
    if (cycling) {
        return Trouble{Trouble::Kind::cycle,
                       fmt::format("the search went round in circles for {} steps", window_length)};
    }
    return std::nullopt;
}

}  // namespace phisd
