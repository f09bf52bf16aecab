#include "explore/branch/corrector.hpp"

#include <phisd/core/measures.hpp>

#include <fmt/format.h>

namespace phisd::branch {

namespace {

constexpr int most_newton_steps = 12;
constexpr int most_damped_steps = 30;
constexpr int relaxing_steps = 2;

/// Each correction must be under this share of the last, or the guess was outside the region in
/// which Newton's method is sure to find the nearest solution.
constexpr double least_contraction = 0.6;
/// Corrections that stop shrinking under this share of the reach are rounding; or under the
/// second, the noise that the gradient is known to have.
constexpr double rounding_share = 1e-3;
constexpr double noisy_share = 0.05;

/// The index is checked with the value held, which magnifies an error in the value by the inverse
/// of the branch's slope in it. So that error counts for more below this slope.
constexpr double steep_slope = 0.03;
constexpr double most_value_weight = 1e6;

/// The relative residuals of the linear solves: the first, after a predictor that is good to about
/// as much, and the least of any. Those of the tangent lie between.
constexpr double first_forcing = 3e-3;
constexpr double least_forcing = 1e-6;
constexpr double tangent_tolerance = 1e-4;
/// The tangent is refined, so many times at most, until it is off by this angle along the soft
/// modes.
constexpr double soft_tangent_error = 1e-3;
constexpr int soft_rounds = 3;

/// The step of a difference in the parameter, in units of its scale. A central one is then good to
/// 1e-10; or with a noisy gradient, to 1e-4 and a hundred times the noise.
constexpr double value_step = 1e-5;
constexpr double noisy_value_step = 1e-2;
/// And at least this share of the value, so that the step keeps some digits.
constexpr double least_value_step = 1e-11;

}  // namespace

Corrector::Corrector(Equations& equations, const Arclength& measure, Correction task,
                     const Inertia& nearby)
    : equations_(equations),
      measure_(measure),
      task_(std::move(task)),
      nearby_(nearby),
      metric_(equations, task_.guess, nearby),
      node_{.at = task_.guess},
      gradient_(task_.guess.x.size()),
      response_(task_.direction.x) {
    try {
        evaluate();
        relax();
        converge();
        find_tangent();
    } catch (const Error& error) {
        // A difference has left the domain, or the products have overflowed.
        if (error.status != Status::stalled && error.status != Status::diverged) {
            throw;
        }
        throw Setback{error.status == Status::stalled ? Setback::Kind::outside_domain
                                                      : Setback::Kind::diverged};
    }
}

void Corrector::evaluate() {
    jacobian_.reset();
    if (!instance_ || instance_->value != node_.at.value) {
        instance_.emplace(equations_, node_.at.value);
    }
    instance_->place(node_.at.x);
    instance_->gradient(node_.at.x, gradient_);
    Objective& objective = instance_->objective;
    const In plain = objective.plain(gradient_);
    const auto& residual = equations_.options.search.residual;
    node_.residual = residual ? residual(plain)
                              : objective.problem.traits().residual_weight *
                                    objective.problem.space().norm(plain);
    if (!std::isfinite(node_.residual)) {
        throw Setback{};
    }
    jacobian_.emplace(*instance_, node_.at.x, gradient_, metric_);
}

/// Finds the value, and the stiff part of the state, that go with the guess's place in the kernel.
void Corrector::relax() {
    for (int done = 0; done < relaxing_steps && task_.held.cols() > 0; ++done) {
        jacobian_->hold(task_.held.view());
        const Extended step = newton_step(least_forcing);
        move_by(step, measure_.norm(step));
    }
}

void Corrector::move_by(const Extended& step, double size) {
    const double share = task_.damped ? std::min(1.0, task_.reach / (4 * size)) : 1;
    if (!std::isfinite(size)) {
        throw Setback{};
    }
    instance_->objective.move(node_.at.x, share, step.x, node_.at.x);
    node_.at.value += share * step.value;
    if (!(measure_.distance(node_.at, task_.guess) <= task_.reach)) {
        throw Setback{};
    }
    evaluate();
}

/// The length of the solution for a residual, along the modes of the point nearby. An iterative
/// solve is the last to see those.
double Corrector::soft_part(In residual) {
    const ConstBlock modes = nearby_.modes.view();
    if (modes.cols == 0) {
        return 0;
    }
    const SmallVector along = gram(space_, inputs(modes), inputs(residual));
    return measure_.length(along.cwiseQuotient(as_small(nearby_.eigenvalues)).norm(), 0);
}

void Corrector::converge() {
    const double tolerance = equations_.options.search.tolerance;
    const int most_steps = task_.damped ? most_damped_steps : most_newton_steps;
    const double slope = measure_.length(0, task_.direction.value) / measure_.norm(task_.direction);
    const double value_weight =
        task_.damped ? 1 : std::clamp(steep_slope / slope, 1.0, most_value_weight);
    double last_size = infinity;
    double reduction = 0;     // Of the residual, by the last correction.
    double error = infinity;  // An estimate of the distance from the branch.
    for (int done = 0; node_.residual > tolerance || error > task_.accuracy; ++done) {
        // No closer than the goal needs, nor than the nonlinear terms allow (Eisenstat and Walker
        // 1996).
        const double needed = std::min(tolerance / node_.residual, task_.accuracy / error) / 3;
        const double forcing =
            task_.damped ? least_forcing
            : done == 0 || task_.near_branch_point
                ? first_forcing
                : std::clamp(std::max(needed, std::min(reduction * reduction, first_forcing)),
                             least_forcing, 0.1);
        const Extended step = newton_step(forcing);
        const double size = measure_.norm(step);
        const double weighted = measure_.length(space_.norm(step.x), value_weight * step.value);
        // An iterative solve finds the error along a soft mode only once the rest is gone.
        const bool contracts =
            size <= least_contraction * last_size || (!jacobian_->is_dense() && reduction < 0.1);
        const bool is_noise =
            !contracts &&
            size <= (equations_.units.noisy ? noisy_share : rounding_share) * task_.reach;
        if (node_.residual <= tolerance &&
            (weighted <= task_.accuracy || (is_noise && !task_.damped))) {
            return;
        }
        if (is_noise && !task_.damped && (done > 2 || size > task_.accuracy)) {
            throw Setback{Setback::Kind::floor,
                          fmt::format("the residual stays at {:.2e}, above the tolerance {:g}",
                                      node_.residual, tolerance)};
        }
        if (done == most_steps || !(contracts || task_.damped || size <= task_.accuracy)) {
            throw Setback{};
        }
        const double before = node_.residual;
        move_by(step, size);
        reduction = before > 0 ? node_.residual / before : 1;
        error = task_.near_branch_point ? weighted : weighted * std::max(reduction, forcing);
        error = std::max(error, soft_part(gradient_));
        last_size = size;
    }
}

/// By block elimination: the step at this value, and as much of the response as brings it back to
/// the hyperplane. At a fold both are long, but their sum has the small residual of each.
Extended Corrector::newton_step(double forcing) {
    Extended step{Vector(gradient_.size())};
    jacobian_->solve(gradient_, forcing, step.x);
    space_.scale(-1, step.x, step.x);
    const double along = measure_.dot(task_.direction, step);
    if (task_.holds_value || along == 0) {
        return step;
    }
    const Vector derivative = value_derivative(false);
    const auto change = [&] { return -along / measure_.dot(task_.direction, {response_, 1}); };
    // The response need be no better than the step is, and often it is that already.
    refine_response(derivative, task_.damped ? forcing : 0.1);
    const double allowed =
        forcing * space_.norm(gradient_) / std::abs(change() * space_.norm(derivative));
    if (allowed < 0.1 && !task_.damped) {
        refine_response(derivative, std::max(allowed, forcing));
    }
    return measure_.sum(1, step, change(), {response_, 1});
}

/// Of the gradient. At the edge of the parameter's range the difference is one-sided.
Vector Corrector::value_derivative(bool central) {
    const double value = node_.at.value;
    const double step = std::max(
        (equations_.units.noisy ? noisy_value_step : value_step) * equations_.scale_at(value),
        least_value_step * std::abs(value));
    Objective& objective = instance_->objective;
    struct Side {
        double value = 0;
        Vector x;
        Vector gradient;
    };
    std::vector<Side> sides;
    for (const double beside : {value + step, value - step}) {
        try {
            if (central || sides.empty()) {
                Instance instance(equations_, beside);
                Side side{beside, objective.flat() ? Vector() : node_.at.x, Vector(space_.size())};
                instance.place(side.x);
                instance.gradient(objective.flat() ? node_.at.x : side.x, side.gradient);
                sides.push_back(std::move(side));
            }
        } catch (const Setback&) {
            if (beside < value && sides.empty()) {
                throw;
            }
        }
    }
    const bool both = sides.size() == 2;
    Side& side = sides[0];
    const double weight = 1 / (side.value - (both ? sides[1].value : value));
    space_.add(1, side.gradient, -1, both ? sides[1].gradient : gradient_, side.gradient);
    space_.scale(weight, side.gradient, side.gradient);
    jacobian_->project(side.gradient);
    if (!objective.flat()) {
        space_.add(weight, side.x, -weight, both ? sides[1].x : node_.at.x, side.x);
        drift_ = std::move(side.x);
    }
    return std::move(side.gradient);
}

/// Solves J response = -derivative, from the best multiple of the last response.
void Corrector::refine_response(In derivative, double tolerance) {
    const Scratch work(space_, 2);
    const Out residual = work.col(0);
    const Out change = work.col(1);
    jacobian_->project(response_);
    jacobian_->apply(response_, residual);
    const Small products = gram(space_, inputs(residual, derivative), inputs(residual, derivative));
    const double multiple = products(0, 0) > 0 ? -products(0, 1) / products(0, 0) : 0;
    space_.scale(multiple, response_, response_);
    space_.add(multiple, residual, 1, derivative, residual);
    const double goal = tolerance * std::sqrt(products(1, 1));
    const double left = space_.norm(residual);
    if (left > (jacobian_->is_dense() ? 0 : goal)) {
        jacobian_->solve(residual, goal / left, change);
        space_.add(1, response_, -1, change, response_);
    }
}

void Corrector::find_tangent() {
    const Vector derivative = value_derivative(true);
    refine_response(derivative, task_.damped ? least_forcing : tangent_tolerance);
    for (int round = 0; round < soft_rounds && !jacobian_->is_dense(); ++round) {
        const Scratch work(space_, 2);
        jacobian_->apply(response_, work.col(0));
        space_.add(1, work.col(0), 1, derivative, work.col(0));
        if (soft_part(work.col(0)) <=
            soft_tangent_error * measure_.length(space_.norm(response_), 1)) {
            break;
        }
        jacobian_->solve(work.col(0), first_forcing, work.col(1));
        space_.add(1, response_, -1, work.col(1), response_);
    }
    Extended tangent{response_, 1};
    if (!drift_.empty()) {
        space_.add(1, tangent.x, 1, drift_, tangent.x);
    }
    const double length = measure_.norm(tangent);
    if (!std::isfinite(length)) {
        throw Setback{};
    }
    const double sign = measure_.dot(tangent, task_.direction) < 0 ? -1 : 1;
    node_.tangent = measure_.sum(sign / length, tangent, 0, tangent);
    node_.load = space_.dot(derivative, node_.tangent.x);
}

Node Corrector::verified() {
    Problem& problem = *instance_->problem;
    try {
        jacobian_->verify(nearby_, equations_.options.search.seed, node_);
    } catch (const Error& error) {
        if (error.status != Status::stalled && error.status != Status::diverged) {
            throw;
        }
        throw Setback{Setback::Kind::outside_domain};
    }
    node_.energy = problem.energy(node_.at.x);
    node_.cell_volume = problem.traits().grid ? problem.traits().grid->cell_volume() : 1;
    node_.multipliers = lagrange_multipliers(problem, node_.at.x);
    return std::move(node_);
}

}  // namespace phisd::branch
