#include "trust_step.hpp"

#include <fmt/core.h>

namespace phisd {

namespace {

/// The first trust radius, as a share of the problem's extent.
constexpr double first_radius_share = 0.1;

// A saddle has no merit function, so a step is judged by how well it predicted the gradient.
constexpr double reject_above = 1.5;
constexpr double shrink_above = 0.75;
constexpr double grow_below = 0.25;

/// The inner iteration reduces its residual at least this much, and more as the gradient falls.
constexpr double loosest_forcing = 0.1;
constexpr Index most_inner_iterations = 2000;

/// A smooth gradient's prediction error falls with the square of the step. If it has not even
/// halved over this much shortening, it is noise.
constexpr double noise_shortening = 30;

/// No step this much shorter than the first radius, or than rounding allows, leads anywhere.
constexpr double least_radius_share = 1e-13;

/// The least mu >= 0 for which the vector slopes / (curvatures + mu) fits in the radius.
double damping(const SmallVector& slopes, const SmallVector& curvatures, double radius) {
    const auto fits = [&](double mu) {
        return (slopes.array() / (curvatures.array() + mu)).matrix().norm() <= radius;
    };
    if (fits(0)) {
        return 0;
    }
    double low = 0;
    double high = slopes.norm() / radius;
    for (int halving = 0; halving < 30; ++halving) {
        const double middle = (low + high) / 2;
        (fits(middle) ? high : low) = middle;
    }
    return high;
}

}  // namespace

TrustStep::TrustStep(Session& session)
    : session_(session),
      space_(session.space),
      modes_(session.modes),
      step_(space_.size()),
      next_(space_.size()),
      next_gradient_(space_.size()) {}

void TrustStep::reset() {
    const double radius = first_radius_share * session_.extent();
    state = {radius, radius, session_.gradient_norm()};
}

double TrustStep::soft_curvature() const {
    return modes_.count() == 0 ? 0 : std::abs(modes_.values()[modes_.count() - 1]);
}

/// Sets the task's pivots and amplitudes: uphill along the frame and downhill along the guard, each
/// by its slope over the magnitude of its curvature. Returns whether the radius held that back.
bool TrustStep::climb(const Request& request, const SmallVector& slopes, double outside,
                      DeflatedCg::Task& task) const {
    const Index k = std::min(request.frame_size, modes_.count());
    const SmallVector& values = modes_.values();
    const double least = std::max(modes_.noise(), std::numeric_limits<double>::min());
    // A flat mode waits until the rest has relaxed: until then its slope is mostly borrowed.
    const double floor = std::min(outside / state.first_radius, soft_curvature());
    SmallVector curvatures = values.cwiseAbs().cwiseMax(least);
    curvatures.head(k) = curvatures.head(k).cwiseMax(floor);
    const double mu = damping(slopes.head(k), curvatures.head(k), state.radius);
    task.pivots = -(curvatures.array() + mu);
    bool held_back = mu > 0;
    if (k < modes_.count()) {
        const double own = std::max(curvatures[k], modes_.residuals()[k]);
        task.pivots[k] = std::max(own, std::abs(slopes[k]) / state.radius);
        held_back = held_back || task.pivots[k] > own;
    }
    task.amplitudes = -slopes.cwiseQuotient(task.pivots);

    const auto misbehaves = [&](Index i) {
        return (i < k ? values[i] : -values[i]) > modes_.noise();
    };
    Index pushed = 0;
    for (Index i = 0; request.push && i < modes_.count(); ++i) {
        pushed += misbehaves(i) ? 1 : 0;
    }
    for (Index i = 0; pushed > 0 && i < modes_.count(); ++i) {
        if (misbehaves(i)) {
            const double push = std::min(state.radius, state.first_radius) / std::sqrt(pushed);
            task.amplitudes[i] = std::copysign(push, task.amplitudes[i]);
        }
    }
    return held_back || pushed > 0;
}

/// Puts the step in step_. Returns whether it reached the radius.
bool TrustStep::propose(const Request& request, const SmallVector& slopes, double outside) {
    DeflatedCg::Task task{.radius = state.radius, .most_iterations = most_inner_iterations};
    const Out right_side = session_.inner.right_side();
    SmallVector predicted = slopes;
    if (request.lead.empty()) {
        space_.scale(-1, session_.gradient(), right_side);
    } else {
        session_.problem.hessian_product(request.lead, right_side);
        space_.add(-1, session_.gradient(), -state.radius, right_side, right_side);
        predicted = -gram(space_, inputs(modes_.vectors()), inputs(right_side));
    }
    const bool held_back = climb(request, predicted, outside, task);

    const double gradient = session_.gradient_norm();
    const double forcing =
        gradient < state.first_gradient
            ? std::min(loosest_forcing, std::sqrt(gradient / state.first_gradient))
            : loosest_forcing;
    // A long step along the modes stirs up the rest, however small the gradient was.
    const double stirred = held_back || !request.lead.empty()
                               ? loosest_forcing * loosest_forcing * soft_curvature() * state.radius
                               : 0;
    task.tolerance = std::max({forcing * gradient, request.target,
                               std::min(stirred, loosest_forcing * gradient), gradient_rounding_});
    const DeflatedCg::Outcome outcome =
        session_.inner.solve(modes_, session_.metric(), task, step_);
    if (!request.lead.empty()) {
        space_.add(1, step_, state.radius, request.lead, step_);
    }
    return held_back || !request.lead.empty() || outcome == DeflatedCg::Outcome::boundary ||
           outcome == DeflatedCg::Outcome::negative_curvature;
}

/// |g(x + s) - g - H s|.
double TrustStep::prediction_error(const Request& request, Taken& taken) {
    const Out image = session_.inner.scratch();
    if (!request.lead.empty()) {
        session_.problem.hessian_product(request.lead, image);
        taken.lead_curvature = space_.dot(request.lead, image);
    }
    session_.problem.hessian_product(step_, image);
    if (!request.lead.empty()) {
        const Index k = std::min(request.frame_size, modes_.count());
        const SmallVector along =
            gram(space_, inputs(modes_.vectors().columns(0, k)), inputs(step_));
        taken.stride_curvature =
            space_.dot(step_, image) - along.cwiseAbs2().dot(modes_.values().head(k));
    }
    return std::sqrt(combine_then_gram(space_, inputs(next_gradient_, session_.gradient(), image),
                                       Eigen::Vector3d(1, -1, -1), outputs(image), inputs(image),
                                       inputs(image))(0, 0));
}

std::optional<Trouble> TrustStep::shrink(double length, double error, double factor) {
    state.radius = factor * std::min(state.radius, length);
    if (!(error >= state.missed_by / 2) || state.missed_length == 0 ||
        length > state.missed_length) {
        state.missed_length = length;
        state.missed_by = error;
    } else if (noise_shortening * length < state.missed_length) {
        return Trouble{
            Trouble::Kind::floor,
            fmt::format("the gradient is noisy: it jumps by {:.1e} however short the step", error)};
    }
    return std::nullopt;
}

std::optional<Trouble> TrustStep::take(const Request& request, Taken& taken) {
    const double gradient = session_.gradient_norm();
    const ConstBlock locked = modes_.locked().basis();
    const SmallVector along =
        gram(space_, inputs(locked, modes_.vectors()), inputs(session_.gradient()));
    const Index climbed = locked.cols + std::min(request.frame_size, modes_.count());
    const double outside =
        std::sqrt(std::max(0.0, gradient * gradient - along.head(climbed).squaredNorm()));
    // A slope within rounding would send a flat mode on a random walk.
    gradient_rounding_ = session_.gradient_floor() / std::sqrt(space_.total());
    const SmallVector slopes = along.tail(modes_.count()).unaryExpr([&](double slope) {
        return std::abs(slope) > gradient_rounding_ ? slope : 0;
    });
    taken.lead_slope = request.lead.empty() ? 0 : along[locked.cols - 1];
    taken.slope = std::hypot(slopes.norm(), taken.lead_slope);

    Evaluation evaluation = Evaluation::ok;
    while (state.radius >
           least_radius_share * std::min(state.first_radius,
                                         gradient / modes_.hessian_norm() +
                                             state.first_radius * (evaluation != Evaluation::ok))) {
        const bool reached = propose(request, slopes, outside);
        taken.length = space_.norm(step_);
        space_.add(1, session_.x(), 1, step_, next_);
        evaluation = session_.problem.gradient(next_, next_gradient_);
        const double error =
            evaluation == Evaluation::ok ? prediction_error(request, taken) : infinity;
        if (!(error < infinity)) {
            state.radius = std::min(state.radius, taken.length) / 4;
            continue;
        }
        const double lead_curvature = request.lead.empty() ? 0 : std::abs(taken.lead_curvature);
        const double pushed_curvature =
            request.push && modes_.count() > 0 ? modes_.values().cwiseAbs().minCoeff() : 0;
        const double expected =
            std::max(gradient,
                     std::max({soft_curvature(), lead_curvature, pushed_curvature}) * taken.length);
        if (error > shrink_above * expected) {
            const bool rejected = error > reject_above * expected;
            if (std::optional<Trouble> trouble =
                    shrink(taken.length, error, rejected ? 0.25 : 0.5)) {
                return trouble;
            }
            if (rejected) {
                continue;
            }
        } else if (error < grow_below * expected) {
            state.missed_length = 0;
            state.radius *= reached ? 2 : 1;
        }
        session_.advance(next_, next_gradient_, taken.length);
        return std::nullopt;
    }
    const std::string& name = session_.problem.traits().name;
    if (evaluation == Evaluation::not_finite) {
        return Trouble{
            Trouble::Kind::not_finite,
            "problem " + name + ": gradient gave NaN or infinity however short the step"};
    }
    if (evaluation == Evaluation::outside_domain) {
        return Trouble{Trouble::Kind::domain_edge,
                       "the search reached the edge of the domain of problem " + name};
    }
    return Trouble{Trouble::Kind::floor,
                   "no step, however short, changes the gradient as the Hessian predicts"};
}

bool TrustStep::jump(In origin, double distance, In direction) {
    constexpr int most_tries = 8;
    for (int attempt = 0; attempt < most_tries; ++attempt, distance /= 4) {
        space_.add(1, origin, distance, direction, next_);
        if (session_.problem.gradient(next_, next_gradient_) == Evaluation::ok) {
            session_.advance(next_, next_gradient_, space_.distance(next_, session_.x()));
            return true;
        }
    }
    return false;
}

}  // namespace phisd
