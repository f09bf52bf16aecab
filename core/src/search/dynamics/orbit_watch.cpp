#include "search/dynamics/orbit_watch.hpp"

namespace phisd {

namespace {

/// An attempt ends after so many steps that have not halved the residual. The first gets more, as a
/// front may have far to travel.
constexpr Index first_patience = 200;
constexpr Index later_patience = 30;
/// Or sooner, if such a window of steps ends near its start for the length of its path.
constexpr Index orbit_window = 12;
constexpr double orbit_reach = 0.25;

/// It has run away this many extents from the start if a sign is wrong, and in any case at the
/// second number. A length that was guessed near the origin may be short by the first.
constexpr double wrong_horizon = 1e3;
constexpr double dynamics_horizon = 1e12;

/// A step under this share of the first radius leaves the state where it was.
constexpr double short_dynamics_step = 0.01;
/// So many steps of a kind in a row are no chance.
constexpr Index telling_steps = 3;

/// Towards an equilibrium the steps shrink below this share of the last, or else Newton's method
/// lands and leaves under the second share of the residual. Down an asymptote neither happens.
constexpr double shrinking_step = 0.9;
constexpr double landing_share = 0.01;

}  // namespace

bool OrbitWatch::is_short(const ImplicitStep::Taken& taken) const {
    return taken.length < short_dynamics_step * step_.first_radius();
}

void OrbitWatch::note(const ImplicitStep::Taken& taken, double before) {
    const double now = iterate_.gradient_norm();
    const bool creeping = taken.wrong_rate > 0 && is_short(taken) && now <= before;
    const bool fading = taken.length > shrinking_step * state_.last_length && now < before &&
                        now > landing_share * before;
    state_.creeping_steps = creeping ? state_.creeping_steps + 1 : 0;
    state_.fading_steps = fading                         ? state_.fading_steps + 1
                          : now > landing_share * before ? state_.fading_steps / 2
                                                         : 0;
    state_.last_length = taken.length;
    state_.path_length += taken.length;
    ++state_.stale_steps;
    if (step_.directed() || now < state_.mark / 2) {
        state_.mark = step_.directed() ? infinity : now;
        state_.stale_steps = 0;
    }
}

bool OrbitWatch::creeps() const { return state_.creeping_steps >= telling_steps; }

bool OrbitWatch::fades(In start) const {
    return state_.fading_steps >= telling_steps || jacobian_.space.distance(iterate_.x(), start) >
                                                       wrong_horizon * iterate_.objective.extent();
}

bool OrbitWatch::circles() {
    if (state_.stale_steps % orbit_window != 0) {
        return false;
    }
    const double gain = jacobian_.space.distance(iterate_.x(), state_.window_start);
    state_.window_start = iterate_.x();
    return gain <= orbit_reach * std::exchange(state_.path_length, 0) && state_.stale_steps > 0;
}

std::optional<Failure> OrbitWatch::check(const ImplicitStep::Taken& taken, In start, bool first) {
    if (std::optional<std::string> why = iterate_.passed_bound()) {
        return Failure{Failure::Kind::runaway, *why};
    }
    if (jacobian_.space.distance(iterate_.x(), start) >
        (taken.wrong_rate > 0 ? wrong_horizon : dynamics_horizon) * iterate_.objective.extent()) {
        return Failure{Failure::Kind::runaway, "the search ran away"};
    }
    if (state_.stale_steps >= telling_steps && is_short(taken) && at_rounding_floor()) {
        return at_rounding_floor();
    }
    if (circles()) {
        return Failure{Failure::Kind::cycle, "the search went round in circles"};
    }
    if (state_.stale_steps > (first ? first_patience : later_patience)) {
        return Failure{Failure::Kind::cycle, "the residual stopped falling"};
    }
    return std::nullopt;
}

std::optional<Failure> OrbitWatch::at_rounding_floor() const {
    return floor_failure(iterate_, jacobian_.gradient_floor);
}

void OrbitWatch::archive(Archive& archive) {
    archive("orbit.mark", state_.mark);
    archive("orbit.stale_steps", state_.stale_steps);
    archive("orbit.creeping_steps", state_.creeping_steps);
    archive("orbit.fading_steps", state_.fading_steps);
    archive("orbit.last_length", state_.last_length);
    archive("orbit.path_length", state_.path_length);
    archive.vector("orbit.window_start", state_.window_start);
    require_intact(!state_.window_start.empty());
}

}  // namespace phisd
