// The integrator is the L-stable Rosenbrock formula of order 2 by Shampine and Reichelt (1997),
// which keeps its order when the linear systems are solved roughly:
//   W = I + gamma h H,   W k1 = -g(x),   W (k2 - k1) = -g(x + h k1 / 2) - k1,   x += h k2.
// h (k2 - k1) estimates the error of the first-order step. As h grows it becomes Newton's method.
#include "explore/flow.hpp"

#include "model/metric_upkeep.hpp"
#include "solvers/shifted_hessian.hpp"

#include <numbers>

namespace phisd::landscape {

namespace {

constexpr double rosenbrock_gamma = 1 - std::numbers::sqrt2 / 2;

/// An error along the path changes only the time of arrival, so it counts for less.
constexpr double along_weight = 0.1;
constexpr double most_growth = 4;
constexpr double most_shrinkage = 0.2;

/// The flow is at rest when steps are below this fraction of the distance from the source, and
/// stay so while h grows for `calm_steps` steps: a slow drift would grow with it.
constexpr double rest_fraction = 1e-5;
constexpr Index calm_steps = 4;
/// Steps that shrink under this fraction may be arriving at a known point.
constexpr double arrival_fraction = 3e-3;

/// This many times the problem's length from the source, the energy is taken to have no bottom.
constexpr double runaway_lengths = 1e4;
constexpr Index most_flow_steps = 5000;
constexpr Index most_rejections = 30;

/// Tight enough that a stiff part of the gradient does not hide the soft part that drives the flow.
constexpr double inner_tolerance = 1e-3;
/// A fresh metric needs this many too, in a step's two systems.
constexpr Index solves_per_step = 8;

class Flow {
public:
    Flow(Problem& problem, Metric& metric, In start, double curvature)
        : objective_(problem),
          meter_(problem, {&metric}),
          x_(start.begin(), start.end()),
          h_(0.2 / std::abs(curvature)) {
        metric_.use(metric);
    }

    FlowEnd run(In source, const FlowOptions& options) {
        if (objective_.gradient(x_, g_) != Evaluation::ok) {
            return {Status::stalled, x_};
        }
        const double horizon =
            runaway_lengths * std::max(objective_.extent(), space_.distance(x_, source));
        Index calm = 0;
        for (Index count = 0; count < most_flow_steps; ++count) {
            const double travelled = space_.distance(x_, source);
            if (travelled > horizon) {
                return {Status::diverged, x_};
            }
            if (options.stop && options.stop()) {
                return {Status::interrupted, x_};
            }
            if (options.observer && !options.observer(x_, g_)) {
                return {Status::converged, x_};
            }
            if (!is_small(objective_)) {
                metric_.keep(x_, count, Refresh::automatic);
            }
            const double last_step = step_;
            if (!advance(options.tolerance * travelled)) {
                return {Status::stalled, x_};
            }
            const bool still = step_ <= rest_fraction * travelled && step_ <= 2 * last_step;
            calm = still ? calm + 1 : 0;
            const bool slowing = step_ <= arrival_fraction * travelled && step_ < last_step;
            if (calm == calm_steps ||
                (slowing && options.has_arrived(x_, space_.norm(g_), 2 * step_))) {
                return {Status::converged, x_};
            }
        }
        return {Status::max_iter, x_};
    }

private:
    /// Takes one step, as long as its error allows.
    bool advance(double tolerance) {
        hessian_.move_to(x_);
        for (Index attempt = 0; attempt < most_rejections; ++attempt) {
            const std::optional<double> error = try_step();
            const double factor = error ? 0.9 * std::sqrt(tolerance / *error) : 0;
            h_ *= std::clamp(factor, most_shrinkage, most_growth);
            if (error && *error <= tolerance) {
                step_ = space_.distance(trial_, x_);
                x_.swap(trial_);
                g_.swap(trial_g_);
                return true;
            }
        }
        return false;
    }

    /// Fills `trial_` and `trial_g_` and returns the error; nothing if h is too long for one.
    std::optional<double> try_step() {
        space_.scale(-1, g_, b_);
        if (!solve(k1_) ||
            objective_.gradient_beside(x_, h_ / 2, k1_, trial_, b_) != Evaluation::ok) {
            return std::nullopt;
        }
        space_.add(-1, b_, -1, k1_, b_);
        if (!solve(change_)) {
            return std::nullopt;
        }
        space_.add(1, k1_, 1, change_, k1_);
        objective_.move(x_, h_, k1_, trial_);
        if (objective_.gradient(trial_, trial_g_) != Evaluation::ok) {
            return std::nullopt;
        }
        if (const double speed = space_.dot(k1_, k1_); speed > 0) {
            const double along = space_.dot(change_, k1_) / speed;
            space_.add(1, change_, (along_weight - 1) * along, k1_, change_);
        }
        const double error = h_ * space_.norm(change_);
        return std::isfinite(error) ? std::optional(error) : std::nullopt;
    }

    /// Solves W k = b. Fails if W is indefinite, which means that h would step over an instability.
    bool solve(Vector& k) {
        const double rate = 1 / (rosenbrock_gamma * h_);
        space_.scale(rate, b_, b_);
        return hessian_.solve(rate, b_, inner_tolerance, k);
    }

    Objective objective_;
    Space& space_ = objective_.space;
    Meter meter_;
    MetricUpkeep metric_{objective_, meter_, 0, solves_per_step};
    ShiftedHessian hessian_{objective_, metric_.preconditioner()};
    Vector x_;
    double h_;
    double step_ = 0;
    Vector g_ = x_, b_ = x_, k1_ = x_, change_ = x_, trial_ = x_, trial_g_ = x_;
};

}  // namespace

FlowEnd steepest_descent(Problem& problem, Metric& metric, In source, In start, double curvature,
                         const FlowOptions& options) {
    return Flow(problem, metric, start, curvature).run(source, options);
}

}  // namespace phisd::landscape
