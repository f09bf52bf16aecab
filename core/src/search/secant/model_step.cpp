#include "search/secant/model_step.hpp"

namespace phisd::secant {

namespace {

// Strides and radii are the most that any coordinate changes, in units of the problem's length.
constexpr double opening_radius = 0.05;
constexpr double least_radius = 0.005;
constexpr double most_radius = 0.08;
/// The first and the largest in internal coordinates, where the model holds farther.
constexpr double internal_radius = 0.13;

/// The model's error in the new gradient, over the gradient's size, that shrinks or grows the
/// radius.
constexpr double poor_prediction = 2;
constexpr double good_prediction = 0.8;
/// In stiffnesses. A step along soft modes is judged against the change that this curvature makes.
constexpr double soft_step = 0.2;
/// A stride this share of its bound has reached it.
constexpr double full_stride = 0.9;

/// In stiffnesses: the least curvature believed, and the same for one that should not be negative.
constexpr double least_curvature = 1e-3;
constexpr double least_wrong_curvature = 0.05;
/// Where the energy is still convex, a climb goes this many times as far as the minimum is behind.
constexpr double convex_gain = 5;

/// A step that leaves the domain is halved, this many times.
constexpr int most_domain_halvings = 10;

}  // namespace

void ModelStep::reset() {
    radius_ = model_.internal() ? internal_radius : opening_radius;
    stride_ = infinity;
    last_climb_.clear();
}

bool ModelStep::is_at_largest_radius() const { return radius_ >= most_radius; }

void ModelStep::archive(Archive& archive) {
    archive("secant.radius", radius_);
    archive("secant.stride", stride_);
    archive.vector("secant.last_climb", last_climb_);
}

void ModelStep::take(Index k, bool push) {
    const SmallVector slopes = model_.modes().vectors.transpose() * model_.gradient();
    const SmallVector up = climb(k, push, slopes);
    move(up + descend(k, push, slopes), slopes);
}

void ModelStep::take_along(In direction) {
    reset();
    const Small& modes = model_.modes().vectors;
    const SmallVector along = model_.subspace.position(direction);
    move(radius() / model_.subspace.stride(along) * modes.transpose() * along,
         modes.transpose() * model_.gradient());
}

/// Newton's step along each unstable mode, within the radius. While most of the gradient lies
/// outside these modes they are poorly known, and the climb waits for the descent.
SmallVector ModelStep::climb(Index k, bool push, const SmallVector& slopes) {
    const Decomposition& modes = model_.modes();
    const double along = slopes.head(k).norm();
    const double across = slopes.tail(slopes.size() - k).norm();
    const double share = along >= across || push ? 1 : along / across;
    SmallVector amplitudes = SmallVector::Zero(slopes.size());
    for (Index i = 0; i < k; ++i) {
        const double value = modes.values[i];
        const double most = share * radius() / model_.subspace.stride(modes.vectors.col(i));
        const double newton =
            std::abs(slopes[i]) / std::max(std::abs(value), least_curvature * model_.stiffness());
        const double wanted = value < 0 ? newton : push ? most : convex_gain * newton;
        amplitudes[i] = std::copysign(std::min(most, wanted), slopes[i]);
    }

    // A climb that turns round at full stride has overshot the ridge twice.
    Vector whole = model_.subspace.displacement(modes.vectors * amplitudes);
    if (!last_climb_.empty() && space_.dot(whole, last_climb_) < 0 &&
        std::min(model_.stride(whole), model_.stride(last_climb_)) >
            full_stride * share * radius()) {
        radius_ = std::max(radius_ / 2, least_radius);
        amplitudes /= 2;
    }
    last_climb_ = std::move(whole);
    return amplitudes;
}

/// Newton's step on the magnitudes of the other curvatures, shifted until it is within the
/// radius.
SmallVector ModelStep::descend(Index k, bool push, const SmallVector& slopes) {
    const Decomposition& modes = model_.modes();
    SmallVector amplitudes = SmallVector::Zero(slopes.size());
    const double unit = model_.stiffness();
    double shift = 0;
    do {
        for (Index i = k; i < slopes.size(); ++i) {
            const double value = modes.values[i];
            const double least = unit * (value < 0 ? least_wrong_curvature : least_curvature);
            amplitudes[i] = -slopes[i] / (std::max(std::abs(value), least) + shift);
        }
        shift = 1.3 * shift + least_curvature * unit;
    } while (model_.subspace.stride(modes.vectors * amplitudes) > radius());
    // On a symmetry plane there is no slope to leave by.
    if (push && k < slopes.size() && modes.values[k] < 0) {
        amplitudes[k] =
            std::copysign(radius() / model_.subspace.stride(modes.vectors.col(k)), -slopes[k]);
    }
    return amplitudes;
}

/// No step is thrown away, since even a poor one teaches the model.
void ModelStep::move(SmallVector amplitudes, const SmallVector& slopes) {
    const Decomposition& modes = model_.modes();
    Vector step = model_.subspace.displacement(modes.vectors * amplitudes);
    const auto shorten = [&](double factor) {
        amplitudes *= factor;
        space_.scale(factor, step, step);
    };
    for (double over = 0; (over = excess(step)) > 1;) {
        shorten(full_stride / over);
    }
    for (int halvings = 0;; ++halvings, shorten(0.5)) {
        const Evaluation evaluation = model_.try_step(1, step);
        if (evaluation == Evaluation::ok) {
            break;
        }
        if (halvings == most_domain_halvings) {
            throw Breakdown(evaluation);
        }
    }
    if (!(space_.distance(iterate_.trial(), iterate_.x()) > 0)) {
        stride_ = epsilon;
        throw Breakdown();
    }
    const SmallVector change = model_.record_step(modes.vectors * amplitudes);
    const SmallVector expected = modes.vectors * modes.values.cwiseProduct(amplitudes);
    const double error =
        (change - padded(expected, change.size())).norm() /
        std::max(slopes.norm(), soft_step * model_.stiffness() * amplitudes.norm());
    stride_ = model_.stride(step) / length();
    if (error > poor_prediction) {
        radius_ = std::max(0.6 * std::min(radius_, stride_), least_radius);
    } else if (error < good_prediction && stride_ > 0.7 * radius_) {
        radius_ = std::min(1.5 * radius_, model_.internal() ? internal_radius : most_radius);
    }
    iterate_.accept(space_.norm(step));
}

/// The farthest that a step moves an atom or an unknown, over the user's limit.
double ModelStep::excess(In step) {
    if (!max_stride_) {
        return 0;
    }
    const SmallVector change = as_small(model_.moved(1, step)) - as_small(iterate_.x());
    const Index group = std::max<Index>(iterate_.objective.problem.traits().block_size, 1);
    return change.reshaped(group, change.size() / group).colwise().norm().maxCoeff() / *max_stride_;
}

}  // namespace phisd::secant
