// The integrator is the L-stable Rosenbrock formula of order 2 by Shampine and Reichelt (1997),
// which keeps its order when the linear systems are solved roughly:
//   W = I + gamma h H,   W k1 = -g(x),   W (k2 - k1) = -g(x + h k1 / 2) - k1,   x += h k2.
// h (k2 - k1) estimates the error of the first-order step. As h grows it becomes Newton's method.
#include "landscape/flow.hpp"

#include "landscape/subspace.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace phisd::landscape {

namespace {

constexpr double rosenbrock_gamma = 1 - std::numbers::sqrt2 / 2;

/// The first-order error allowed in a step, as a fraction of the distance from the source. The
/// second-order path is some ten times more accurate.
constexpr double path_tolerance = 2e-3;
/// An error along the path changes only the time of arrival, so it counts for less.
constexpr double along_weight = 0.1;
constexpr double most_growth = 4;
constexpr double most_shrinkage = 0.2;

/// The flow is at rest when steps are below this fraction of the distance from the source, and
/// stay so while h grows for `calm_steps` steps: a slow drift would grow with it.
constexpr double rest_fraction = 1e-5;
constexpr Index calm_steps = 4;

/// This many times the problem's length from the source, the energy is taken to have no bottom.
constexpr double runaway_lengths = 1e4;
constexpr Index most_flow_steps = 5000;
constexpr Index most_rejections = 30;

/// Tight enough that a stiff part of the gradient does not hide the soft part that drives the flow.
constexpr double inner_tolerance = 1e-3;
constexpr Index most_inner_iterations = 500;
/// Inner iterations that a fresh metric needs too; those beyond count towards a rebuild.
constexpr Index free_inner_iterations = 4;

class Flow {
public:
    Flow(Pair& pair, In start, double curvature)
        : problem_(*pair.problem),
          metric_(*pair.metric),
          space_(problem_),
          zero_modes_(problem_),
          x_(start.begin(), start.end()),
          h_(0.2 / std::abs(curvature)) {
        for (Vector* work : {&g_, &k1_, &change_, &trial_, &trial_g_, &r_, &z_, &p_, &wp_}) {
            work->resize(x_.size());
        }
    }

    FlowEnd run(In source, const std::function<bool()>& stop) {
        if (problem_.gradient(x_, g_) != Evaluation::ok) {
            return {Status::stalled, x_};
        }
        const double horizon = runaway_lengths * std::max(problem_.length() * space_root(),
                                                          space_.distance(x_, source));
        metric_.restore({});
        rebuild_metric();
        Index calm = 0;
        for (Index count = 0; count < most_flow_steps; ++count) {
            const double travelled = space_.distance(x_, source);
            if (travelled > horizon) {
                return {Status::diverged, x_};
            }
            if (stop && stop()) {
                return {Status::interrupted, x_};
            }
            const double last_step = step_;
            if (!advance(path_tolerance * travelled)) {
                return {Status::stalled, x_};
            }
            const bool still = step_ <= rest_fraction * travelled && step_ <= 2 * last_step;
            calm = still ? calm + 1 : 0;
            if (calm == calm_steps) {
                return {Status::converged, x_};
            }
        }
        return {Status::max_iter, x_};
    }

private:
    double space_root() const { return std::sqrt(space_.total()); }

    void rebuild_metric() {
        metric_.update(x_, {.index = 0});
        lost_iterations_ = 0;
    }

    /// Takes one step, as long as its error allows.
    bool advance(double tolerance) {
        if (lost_iterations_ > metric_.update_cost()) {
            rebuild_metric();
        }
        zero_modes_ = Subspace::declared(problem_, x_);
        problem_.linearize(x_);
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
        space_.scale(-1, g_, r_);
        if (!solve(k1_)) {
            return std::nullopt;
        }
        space_.add(1, x_, h_ / 2, k1_, trial_);
        if (problem_.gradient(trial_, trial_g_) != Evaluation::ok) {
            return std::nullopt;
        }
        space_.add(-1, trial_g_, -1, k1_, r_);
        if (!solve(change_)) {
            return std::nullopt;
        }
        space_.add(1, k1_, 1, change_, k1_);
        space_.add(1, x_, h_, k1_, trial_);
        if (problem_.gradient(trial_, trial_g_) != Evaluation::ok) {
            return std::nullopt;
        }
        if (const double speed = space_.dot(k1_, k1_); speed > 0) {
            const double along = space_.dot(change_, k1_) / speed;
            space_.add(1, change_, (along_weight - 1) * along, k1_, change_);
        }
        const double error = h_ * space_.norm(change_);
        return std::isfinite(error) ? std::optional(error) : std::nullopt;
    }

    /// Solves W k = `r_` outside the zero modes by conjugate gradients. Fails if W is indefinite,
    /// which means that h would step over an instability.
    bool solve(Vector& k) {
        std::ranges::fill(k, 0.0);
        zero_modes_.remove_from(r_);
        const double goal = inner_tolerance * space_.norm(r_);
        double rz = 0;
        for (Index i = 0; space_.norm(r_) > goal; ++i) {
            metric_.solve(r_, z_);
            zero_modes_.remove_from(z_);
            const double last_rz = std::exchange(rz, space_.dot(r_, z_));
            space_.add(1, z_, i == 0 ? 0 : rz / last_rz, p_, p_);
            problem_.hessian_product(p_, wp_);
            space_.add(1, p_, rosenbrock_gamma * h_, wp_, wp_);
            zero_modes_.remove_from(wp_);
            const double curvature = space_.dot(p_, wp_);
            if (!(curvature > 0) || i == most_inner_iterations) {
                return false;
            }
            space_.add(1, k, rz / curvature, p_, k);
            space_.add(1, r_, -rz / curvature, wp_, r_);
            lost_iterations_ += i >= free_inner_iterations ? 1 : 0;
        }
        return true;
    }

    Problem& problem_;
    Metric& metric_;
    Space space_;
    Subspace zero_modes_;
    Vector x_, g_;
    double h_;
    double step_ = 0;
    double lost_iterations_ = 0;
    Vector k1_, change_, trial_, trial_g_;
    Vector r_, z_, p_, wp_;
};

}  // namespace

FlowEnd steepest_descent(Pair& pair, In source, In start, double curvature,
                         const std::function<bool()>& stop) {
    return Flow(pair, start, curvature).run(source, stop);
}

}  // namespace phisd::landscape
