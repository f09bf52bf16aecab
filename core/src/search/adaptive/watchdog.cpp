#include "search/adaptive/watchdog.hpp"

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

/// This many steps with no new low, at the rounding floor, are a stall.
constexpr Index most_idle_steps = 3;

/// A climb is given up after this many steps. Where two modes take turns as the frame's highest the
/// radius collapses, and the second number will do.
constexpr Index most_climbing_steps = 30;
constexpr Index most_cramped_steps = 8;

/// A step under this share of the first radius leaves the state where it was.
constexpr double idle_share = 0.01;

/// Towards a critical point the steps shrink with the slope. Down an asymptote they do not: this
/// many such steps, at a slope under this share of what the Hessian's norm would give, are one.
constexpr Index most_fading_steps = 6;
constexpr double faded_share = 1e-10;

}  // namespace

void Watchdog::archive(Archive& archive) {
    archive("watchdog.patience", state_.patience);
    archive("watchdog.slope_mark", state_.slope_mark);
    archive("watchdog.least_gradient", state_.least_gradient);
    archive("watchdog.window_gradient", state_.window_gradient);
    archive("watchdog.path_length", state_.path_length);
    archive("watchdog.window_steps", state_.window_steps);
    archive("watchdog.idle_steps", state_.idle_steps);
    archive("watchdog.fading_steps", state_.fading_steps);
    archive("watchdog.last_slope", state_.last_slope);
    archive("watchdog.last_length", state_.last_length);
    archive.vector("watchdog.window_start", state_.window_start);
    if (archive.has("watchdog.climbing_steps")) {
        archive("watchdog.climbing_steps", state_.climbing_steps);
        archive("watchdog.gradient_mark", state_.gradient_mark);
    }
}

std::optional<Failure> Watchdog::endless_climb(bool climbing, bool cramped) {
    if (iterate_.gradient_norm() < state_.gradient_mark / 2) {
        state_.gradient_mark = iterate_.gradient_norm();
    } else if (climbing &&
               ++state_.climbing_steps > (cramped ? most_cramped_steps : most_climbing_steps)) {
        return Failure{Failure::Kind::cycle, "the curvature uphill never turned negative"};
    }
    return std::nullopt;
}

std::optional<Failure> Watchdog::after(const TrustStep::Taken& taken, bool wrong_signs) {
    std::optional<Failure> failure = floor(taken.length > idle_share * step_.first_radius());
    state_.least_gradient = std::min(state_.least_gradient, iterate_.gradient_norm());
    failure = failure ? failure : runaway(taken, wrong_signs);
    failure = failure ? failure : fading(taken);
    return failure ? failure : cycle(taken.length);
}

std::optional<Failure> Watchdog::fading(const TrustStep::Taken& taken) {
    const double faint = faded_share * hessian_.norm;
    if (taken.slope < faint * taken.length && taken.slope <= 0.7 * state_.last_slope &&
        taken.length > 0.9 * state_.last_length) {
        ++state_.fading_steps;
    } else if (taken.slope > faint * step_.first_radius()) {
        state_.fading_steps = 0;
    }
    state_.last_slope = taken.slope;
    state_.last_length = taken.length;
    return on_asymptote(most_fading_steps);
}

std::optional<Failure> Watchdog::on_asymptote(Index least_steps) const {
    return state_.fading_steps < least_steps ? std::nullopt : std::optional(asymptote());
}

std::optional<Failure> Watchdog::runaway(const TrustStep::Taken& taken, bool wrong_signs) {
    if (!wrong_signs) {
        state_.slope_mark = 0;
    } else if (state_.slope_mark == 0) {
        const double curvature =
            std::max(step_.soft_curvature(), std::abs(taken.direction_curvature));
        state_.slope_mark = std::max(taken.slope, curvature * step_.first_radius());
    }
    if (std::optional<std::string> why = iterate_.passed_bound()) {
        return Failure{Failure::Kind::runaway, *why};
    }
    if ((wrong_signs && taken.slope > runaway_slope_growth * state_.patience * state_.slope_mark) ||
        taken.length > runaway_stride * step_.first_radius()) {
        return Failure{Failure::Kind::runaway,
                       "the search ran away along a slope that never levels off"};
    }
    return std::nullopt;
}

std::optional<Failure> Watchdog::floor(bool moving) {
    const bool idle =
        !moving && !(iterate_.gradient_norm() < state_.least_gradient / 2) && at_rounding_floor();
    state_.idle_steps = idle ? state_.idle_steps + 1 : 0;
    return state_.idle_steps < most_idle_steps ? std::nullopt : at_rounding_floor();
}

std::optional<Failure> Watchdog::at_rounding_floor() const {
    return floor_failure(iterate_, hessian_.gradient_floor);
}

std::optional<Failure> Watchdog::cycle(double step_length) {
    state_.path_length += step_length;
    if (++state_.window_steps < window_length) {
        return std::nullopt;
    }
    const bool cycling = !(state_.least_gradient < state_.window_gradient / 2) &&
                         hessian_.space.distance(iterate_.x(), state_.window_start) <=
                             cycle_reach * state_.path_length;
    state_.window_gradient = state_.least_gradient;
    state_.path_length = 0;
    state_.window_steps = 0;
    state_.window_start = iterate_.x();
    if (cycling) {
        return Failure{Failure::Kind::cycle,
                       fmt::format("the search went round in circles for {} steps", window_length)};
    }
    return std::nullopt;
}

}  // namespace phisd
