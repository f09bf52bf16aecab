#include "secant/stepper.hpp"

#include "snapshot.hpp"

namespace phisd::secant {

namespace {

// Strides, radii and drifts are the most that any unknown moves, in units of the problem's length.
constexpr double opening_radius = 0.05;
constexpr double least_radius = 0.005;
constexpr double most_radius = 0.08;

/// The model's error in the new gradient, over the gradient's size, that shrinks or grows the
/// radius.
constexpr double poor_prediction = 2;
constexpr double good_prediction = 0.8;
/// In stiffnesses. A step along soft modes is judged against the change that this curvature makes.
constexpr double soft_step = 0.2;
/// A stride this share of its bound has reached it.
constexpr double full_stride = 0.9;

/// A strained start has modes that say nothing of the saddle's. So the search first goes downhill,
/// until the slope has fallen to this share or the steps are this short.
constexpr double relaxed_slope = 0.04;
constexpr double relaxed_stride = 0.004;
/// Or until it meets a curvature under this many stiffnesses.
constexpr double soft_curvature = 0.1;

/// The patch is replaced after this drift, or after relaxing has changed the stiff modes this much.
constexpr double most_drift = 0.3;
constexpr double most_relaxing_drift = 0.06;

/// The modes are probed again after a path this long, or this many steps with too few negative.
constexpr double probe_path = 0.1;
constexpr Index probe_steps = 2;

/// In stiffnesses: the least curvature believed, and the same for one that should not be negative.
constexpr double least_curvature = 1e-3;
constexpr double least_misfit_curvature = 0.05;
/// Where the energy is still convex, a climb goes this many times as far as the minimum is behind.
constexpr double convex_gain = 5;

/// A step that leaves the domain is halved, this many times.
constexpr int most_domain_halvings = 10;

}  // namespace

void Stepper::advance() {
    update_model();
    const Decomposition& modes = patch_.modes();
    const SmallVector slopes = modes.vectors.transpose() * patch_.gradient();
    const Vector softest = patch_.subspace.displacement(modes.vectors.col(0));
    state_.lowest = modes.values[0] / session_.space.dot(softest, softest);
    const SmallVector up = climb(slopes);
    take(up + descend(slopes), slopes);
}

bool Stepper::has_unstable_modes() {
    if (!near_a_saddle()) {
        state_.stride = 0;
        update_model();
        if (state_.steps_since_probe > 0) {
            probe();
        }
        state_.push = !near_a_saddle();
    }
    return near_a_saddle();
}

void Stepper::update_model() {
    if (!patch_.anchored()) {
        patch_.anchor(0);
        state_.radius = opening_radius;
        state_.first_slope = patch_.gradient().norm();
    }
    patch_.fit();
    const bool relaxed = state_.relaxing && session_.index > 0 && has_relaxed();
    const bool stale =
        patch_.full() ||
        patch_.drift() > session_.problem.length() * (relaxed ? most_relaxing_drift : most_drift);
    state_.relaxing = state_.relaxing && !relaxed;
    if (stale) {
        patch_.anchor(frame_size());
        patch_.fit();
    }
    if (frame_size() > 0 && (stale || modes_in_doubt())) {
        probe();
    }
}

/// Going on downhill past a soft or negative curvature would slide off the saddle.
bool Stepper::has_relaxed() {
    return patch_.gradient().norm() <= relaxed_slope * state_.first_slope ||
           state_.stride < relaxed_stride ||
           patch_.modes().values[0] < soft_curvature * patch_.stiffness() ||
           patch_.drift() > most_drift * session_.problem.length();
}

bool Stepper::modes_in_doubt() const {
    return state_.probes == 0 || state_.path_since_probe > probe_path ||
           (state_.steps_since_probe >= probe_steps &&
            patch_.modes().values[session_.index - 1] > 0);
}

void Stepper::probe() {
    state_.curvature = patch_.probe(session_.index, state_.probes == 0);
    if (state_.probes++ == 0 && state_.curvature > 0) {
        state_.curvature = std::min(state_.curvature, patch_.probe_hidden(session_.index));
    }
    state_.steps_since_probe = 0;
    state_.path_since_probe = 0;
}

/// Newton's step along each unstable mode, within the radius. While most of the gradient lies
/// outside these modes they are poorly known, and the climb waits for the descent.
SmallVector Stepper::climb(const SmallVector& slopes) {
    const Decomposition& modes = patch_.modes();
    const Index k = frame_size();
    const double along = slopes.head(k).norm();
    const double across = slopes.tail(slopes.size() - k).norm();
    const double share = along >= across || state_.push ? 1 : along / across;
    SmallVector amplitudes = SmallVector::Zero(slopes.size());
    for (Index i = 0; i < k; ++i) {
        const double value = modes.values[i];
        const double most = share * radius() / patch_.subspace.stride(modes.vectors.col(i));
        const double newton =
            std::abs(slopes[i]) / std::max(std::abs(value), least_curvature * patch_.stiffness());
        const double wanted = value < 0 ? newton : state_.push ? most : convex_gain * newton;
        amplitudes[i] = std::copysign(std::min(most, wanted), slopes[i]);
    }
    state_.push = false;

    // A climb that turns round at full stride has overshot the ridge twice.
    Vector whole = patch_.subspace.displacement(modes.vectors * amplitudes);
    if (!last_climb_.empty() && session_.space.dot(whole, last_climb_) < 0 &&
        std::min(session_.space.max_norm(whole), session_.space.max_norm(last_climb_)) >
            full_stride * share * radius()) {
        state_.radius = std::max(state_.radius / 2, least_radius);
        amplitudes /= 2;
    }
    last_climb_ = std::move(whole);
    return amplitudes;
}

/// Newton's step on the magnitudes of the other curvatures, shifted until it is within the radius.
SmallVector Stepper::descend(const SmallVector& slopes) {
    const Decomposition& modes = patch_.modes();
    SmallVector amplitudes = SmallVector::Zero(slopes.size());
    const double unit = patch_.stiffness();
    double shift = 0;
    do {
        for (Index i = frame_size(); i < slopes.size(); ++i) {
            const double value = modes.values[i];
            const double least = unit * (value < 0 ? least_misfit_curvature : least_curvature);
            amplitudes[i] = -slopes[i] / (std::max(std::abs(value), least) + shift);
        }
        shift = 1.3 * shift + least_curvature * unit;
    } while (patch_.subspace.stride(modes.vectors * amplitudes) > radius());
    return amplitudes;
}

/// No step is thrown away, since even a poor one teaches the model.
void Stepper::take(SmallVector amplitudes, const SmallVector& slopes) {
    const Decomposition& modes = patch_.modes();
    Space& space = session_.space;
    Vector step = patch_.subspace.displacement(modes.vectors * amplitudes);
    Vector next(step.size());
    Vector next_gradient(step.size());
    for (int halvings = 0;; ++halvings) {
        space.add(1, session_.x(), 1, step, next);
        if (halvings > most_domain_halvings || !(space.distance(next, session_.x()) > 0)) {
            throw Breakdown();
        }
        if (session_.problem.gradient(next, next_gradient) == Evaluation::ok) {
            break;
        }
        amplitudes /= 2;
        space.scale(0.5, step, step);
    }
    const SmallVector change = patch_.record_step(modes.vectors * amplitudes, next_gradient);
    const SmallVector expected = modes.vectors * modes.values.cwiseProduct(amplitudes);
    const double error =
        (change - padded(expected, change.size())).norm() /
        std::max(slopes.norm(), soft_step * patch_.stiffness() * amplitudes.norm());
    state_.stride = space.max_norm(step) / session_.problem.length();
    if (error > poor_prediction) {
        state_.radius = std::max(0.6 * std::min(state_.radius, state_.stride), least_radius);
    } else if (error < good_prediction && state_.stride > 0.7 * state_.radius) {
        state_.radius = std::min(1.5 * state_.radius, most_radius);
    }
    ++state_.steps_since_probe;
    state_.path_since_probe += state_.stride;
    session_.advance(next, next_gradient, space.norm(step));
}

void Stepper::save(Snapshot& snapshot) const {
    put_all(snapshot, state_);
    put_vector(snapshot, "secant.last_climb", last_climb_);
    patch_.save(snapshot);
}

void Stepper::load(const Snapshot& snapshot) {
    take_all(snapshot, state_);
    take_vector(snapshot, "secant.last_climb", session_.space.size(), last_climb_);
    patch_.load(snapshot);
}

}  // namespace phisd::secant
