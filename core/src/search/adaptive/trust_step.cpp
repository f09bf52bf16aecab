#include "search/adaptive/trust_step.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// The first trust radius, as a share of the problem's extent.
constexpr double first_radius_share = 0.1;

// A saddle has no merit function, so a step is judged by how well it predicted the gradient.
constexpr double reject_above = 1.5;
constexpr double shrink_above = 0.75;
constexpr double grow_below = 0.25;

/// A frame mode that still curves upwards has no top to aim at. It is climbed this many times
/// faster than by the magnitude of its curvature, unless that is so small that its sign is in
/// doubt.
constexpr double convex_haste = 4;
constexpr double flat_share_of_guard = 0.2;

/// The inner iteration reduces its residual at least this much, and more as the gradient falls.
constexpr double loosest_forcing = 0.1;
constexpr double refining_forcing = 1e-4;
constexpr Index most_inner_iterations = 2000;

/// A smooth gradient's prediction error falls with the square of the step. If it has not even
/// halved over this much shortening, it is noise.
constexpr double noise_shortening = 30;

/// A step this much shorter than the first radius is lost in the rounding of x.
constexpr double least_radius_share = 1e-15;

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

void TrustStep::reset() {
    radius_ = first_radius_ = first_radius_share * iterate_.objective.extent();
    first_gradient_ = iterate_.gradient_norm();
    missed_length_ = missed_by_ = 0;
    last_step_.clear();
}

void TrustStep::archive(Archive& archive) {
    archive("step.first_radius", first_radius_);
    archive("step.radius", radius_);
    archive("step.first_gradient", first_gradient_);
    archive("step.missed_length", missed_length_);
    archive("step.missed_by", missed_by_);
    archive.vector("step.last", last_step_);
}

/// Sets the task's pivots and amplitudes: uphill along the frame and downhill along the guards,
/// each by its slope over the magnitude of its curvature. Returns whether the radius held that
/// back.
bool TrustStep::climb(const Request& request, const SmallVector& slopes, double outside,
                      DeflatedCg::Task& task) const {
    const SmallVector& values = modes_.values();
    const std::vector<Index>& climbed = frame_.climbed();
    const double least = std::max(hessian_.noise, std::numeric_limits<double>::min());
    // A soft mode waits until the rest has relaxed: until then its slope is mostly borrowed.
    const double floor = std::max(least, std::min(outside / first_radius_, soft_curvature()));
    std::vector<Index> wrong;
    // What is left a flat mode is descended like the stiffest guard.
    task.pivots = (slopes.cwiseAbs() / radius_).cwiseMax(std::max(soft_curvature(), least));
    for (const Index i : climbed) {
        const bool convex = values[i] > flat_share_of_guard * soft_curvature();
        task.pivots[i] = std::max(std::abs(values[i]) / (convex ? convex_haste : 1), floor);
        if (values[i] > hessian_.noise) {
            wrong.push_back(i);
        }
    }
    const SmallVector curvatures = task.pivots(climbed);
    const double mu = damping(slopes(climbed), curvatures, radius_);
    task.pivots(climbed) = -(curvatures.array() + mu);
    bool held_back = mu > 0;
    for (const Index i : frame_.guards()) {
        const double curvature = std::max(std::abs(values[i]), floor);
        task.pivots[i] = std::max(curvature, std::abs(slopes[i]) / radius_);
        held_back = held_back || task.pivots[i] > curvature;
        if (values[i] < -hessian_.noise) {
            wrong.push_back(i);
        }
    }
    task.amplitudes = -slopes.cwiseQuotient(task.pivots);
    if (!request.push || wrong.empty()) {
        return held_back;
    }
    const double push = std::min(radius_, first_radius_) / std::sqrt(wrong.size());
    for (const Index i : wrong) {
        task.amplitudes[i] = std::copysign(push, task.amplitudes[i]);
    }
    return true;
}

/// Puts the step in step_. Returns whether it reached the radius.
bool TrustStep::propose(const Request& request, const SmallVector& slopes, double outside,
                        Taken& taken) {
    DeflatedCg::Task task{.radius = radius_, .most_iterations = most_inner_iterations};
    const Scratch work(space_);
    const Out right_side = work.col(0);
    SmallVector predicted = slopes;
    if (request.direction.empty()) {
        space_.scale(-1, iterate_.gradient(), right_side);
    } else {
        hessian_.apply(request.direction, right_side);
        taken.direction_curvature = space_.dot(request.direction, right_side);
        space_.add(-1, iterate_.gradient(), -radius_, right_side, right_side);
        predicted = -gram(space_, inputs(modes_.vectors()), inputs(right_side));
    }
    const bool held_back = climb(request, predicted, outside, task);

    const double gradient = iterate_.gradient_norm();
    const double loosest = request.refines ? refining_forcing : loosest_forcing;
    const double forcing = gradient < first_gradient_
                               ? std::min(loosest, std::sqrt(gradient / first_gradient_))
                               : loosest;
    task.tolerance = std::max({forcing * gradient, request.target, gradient_rounding_});
    const DeflatedCg::Outcome outcome = cg_.solve(modes_.pairs(), metric_, task, right_side, step_);
    if (!request.direction.empty()) {
        space_.add(1, step_, radius_, request.direction, step_);
    }
    return held_back || !request.direction.empty() || outcome == DeflatedCg::Outcome::boundary ||
           outcome == DeflatedCg::Outcome::negative_curvature;
}

/// s' H s outside the frame, given H s.
double TrustStep::step_curvature(In image) {
    const SmallVector along = gram(space_, inputs(modes_.vectors()), inputs(step_));
    const SmallVector parts = along.cwiseAbs2().cwiseProduct(modes_.values());
    return space_.dot(step_, image) - parts(frame_.climbed()).sum();
}

/// |g(x + s) - g - H s|. The same product gives the curvature along s.
double TrustStep::prediction_error(const Request& request, Taken& taken) {
    const Scratch work(space_);
    const Out image = work.col(0);
    hessian_.apply(step_, image);
    if (!request.direction.empty()) {
        taken.step_curvature = step_curvature(image);
    }
    const In next =
        iterate_.objective.carried(iterate_.trial(), iterate_.x(), iterate_.trial_gradient());
    const Small square =
        combine_then_gram(space_, inputs(next, iterate_.gradient(), image),
                          Eigen::Vector3d(1, -1, -1), outputs(image), inputs(image), inputs(image));
    return std::sqrt(square(0, 0));
}

/// Steps of like length that go to and fro overshoot the flow, however well each was predicted.
bool TrustStep::turns_back(double length) {
    if (last_step_.empty()) {
        return false;
    }
    const Small products = gram(space_, inputs(step_, last_step_), inputs(last_step_));
    const double last_length = std::sqrt(products(1, 0));
    return products(0, 0) < 0 && length > last_length / 2 && length < 4 * last_length;
}

std::optional<Failure> TrustStep::shrink(double length, double error, double factor) {
    radius_ = factor * std::min(radius_, length);
    if (!(error >= missed_by_ / 2) || missed_length_ == 0 || length > missed_length_) {
        missed_length_ = length;
        missed_by_ = error;
    } else if (noise_shortening * length < missed_length_) {
        return Failure{
            Failure::Kind::floor,
            fmt::format("the gradient is noisy: it jumps by {:.1e} however short the step", error)};
    }
    return std::nullopt;
}

std::optional<Failure> TrustStep::take(const Request& request, Taken& taken) {
    const double gradient = iterate_.gradient_norm();
    const ConstBlock locked = hessian_.locked.vectors();
    const SmallVector along =
        gram(space_, inputs(locked, modes_.vectors()), inputs(iterate_.gradient()));
    const SmallVector tracked = along.tail(modes_.count());
    const double climbed =
        along.head(locked.cols).squaredNorm() + tracked(frame_.climbed()).squaredNorm();
    const double outside = std::sqrt(std::max(0.0, gradient * gradient - climbed));
    // A slope within rounding would send a flat mode on a random walk.
    gradient_rounding_ = hessian_.gradient_floor / std::sqrt(space_.total());
    const SmallVector slopes = tracked.unaryExpr(
        [&](double slope) { return std::abs(slope) > gradient_rounding_ ? slope : 0; });
    taken.direction_slope = request.direction.empty() ? 0 : along[locked.cols - 1];
    taken.slope = std::hypot(slopes.norm(), taken.direction_slope);

    const Scratch work(space_);
    step_ = work.col(0);
    Evaluation evaluation = Evaluation::ok;
    while (radius_ > least_radius_share * first_radius_) {
        taken.reached_radius = propose(request, slopes, outside, taken);
        taken.length = space_.norm(step_);
        evaluation = iterate_.try_step(iterate_.x(), 1, step_);
        const double error =
            evaluation == Evaluation::ok ? prediction_error(request, taken) : infinity;
        if (!(error < infinity)) {
            radius_ = std::min(radius_, taken.length) / 4;
            continue;
        }
        const double curvature = std::max(soft_curvature(), std::abs(taken.direction_curvature));
        const double expected = std::max(gradient, curvature * taken.length);
        if (error > shrink_above * expected) {
            const bool rejected = error > reject_above * expected;
            if (std::optional<Failure> failure =
                    shrink(taken.length, error, rejected ? 0.25 : 0.5)) {
                return failure;
            }
            if (rejected) {
                continue;
            }
        } else if (turns_back(taken.length)) {
            radius_ = std::min(radius_, taken.length) / 2;
        } else if (error < grow_below * expected) {
            missed_length_ = 0;
            radius_ *= taken.reached_radius ? 2 : 1;
        }
        iterate_.objective.geometry.transport(space_, iterate_.x(), iterate_.trial(), step_);
        last_step_.resize(step_.size());
        space_.copy(step_, last_step_);
        iterate_.accept(taken.length);
        return std::nullopt;
    }
    return dead_end(evaluation, iterate_.objective.problem);
}

}  // namespace phisd
