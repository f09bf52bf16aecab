#include "watchdog.hpp"

#include <fmt/core.h>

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

/// A long step for a gradient under this share of what the Hessian's norm would make of it.
constexpr double faded_share = 1e-10;

}  // namespace

void Watchdog::reset(double patience) {
    state = {.patience = patience};
    state.least_gradient = state.window_gradient = infinity;
    window_start = session_.x();
}

std::optional<Trouble> Watchdog::after(const TrustStep& step, const TrustStep::Taken& taken,
                                       bool misshapen) {
    state.faded =
        state.faded || (taken.length > 0.1 * step.state.first_radius && taken.slope > 0 &&
                        taken.slope < faded_share * session_.modes.hessian_norm() * taken.length);
    std::optional<Trouble> trouble = floor();
    state.least_gradient = std::min(state.least_gradient, session_.gradient_norm());
    trouble = trouble ? trouble : runaway(step, taken, misshapen);
    return trouble ? trouble : cycle(taken.length);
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

std::optional<Trouble> Watchdog::floor() {
    const double gradient = session_.gradient_norm();
    if (gradient < state.least_gradient / 2) {
        state.idle_steps = 0;
        return std::nullopt;
    }
    const double rounding = session_.gradient_floor();
    if (gradient > floor_margin * rounding || ++state.idle_steps < most_idle_steps) {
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
