// Each climbed mode takes its own rational-function step, and the rest a shifted Newton step.
// Both are taken in the metric, on the tridiagonal matrix of Lanczos.
#include "search/eigenvector_following.hpp"

#include "model/metric_upkeep.hpp"
#include "search/dynamics/following.hpp"
#include "solvers/lanczos.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd {

namespace {

/// The most that a step usually moves an unknown, in lengths. It grows while the quadratic model
/// is off by less than the first share, and falls back when it is off by more than the second.
constexpr double usual_stride = 0.25;
/// Atoms keep to this one, since a bond breaks within a few such steps however good the model was.
constexpr double atomic_stride = 0.12;
constexpr double good_model = 0.1;
constexpr double poor_model = 0.5;
/// A step that turns back by this cosine halves the stride, which then grows again by this factor,
/// as it does along an initial direction. The search has stalled at this share of the usual.
constexpr double reversal_cosine = -0.5;
constexpr double stride_growth = 1.3;
constexpr double least_stride_share = 0.02;

/// Each climbed mode may take this share of the stride, and the whole step exceed it by this
/// factor.
constexpr double climb_share = 0.7;
constexpr double most_overstep = 1.2;
/// The rest is shifted by this many times its most negative curvature.
constexpr double concavity_margin = 1.1;

/// Within this many lengths of a critical point, Newton's step is taken, unless the index is too
/// high or that is the minimum which the search is to leave. A refinement takes it in any case.
constexpr double capture_distance = 0.01;

/// This many lengths from the start, the search has run away.
constexpr double horizon_lengths = 20;
/// So has a climb against positive curvature whose gradient grows by this factor, unless it is
/// from atoms that brush past each other.
constexpr double most_steepening = 4;
/// And so has one along the initial direction that still stiffens after this many lengths. That
/// direction is followed for at most this many steps.
constexpr double longest_lead = 3;
constexpr Index most_lead_steps = 12;

/// The relative residual of the Newton equation. With few unknowns, products cost little.
constexpr double small_forcing = 1e-4;
constexpr double large_forcing = 5e-2;
constexpr Index most_lanczos_vectors = 200;
constexpr Index most_lanczos_entries = 20'000'000;
/// What a metric as good as H needs in a step.
constexpr Index ideal_lanczos_solves = 6;

class Follower {
public:
    Follower(Objective& objective, Metric& metric, Vector start, const FollowingOptions& options)
        : objective_(objective),
          options_(options),
          meter_(objective.problem, {&metric}),
          start_(std::move(start)),
          lead_(options.lead) {
        if (!small_) {
            metric_.use(metric);
        }
        // The gradient has no part along a field's translations, so a short Krylov space hardly
        // has either; and finding them takes several transforms.
        hessian_.locks_symmetries = small_ || !objective.problem.traits().grid;
    }

    FollowingEnd run() {
        end_.status = follow();
        end_.x = std::move(x_);
        return std::move(end_);
    }

private:
    Status follow() {
        if (!evaluate(x_, g_)) {
            return Status::stalled;
        }
        for (Index count = 0; count < options_.most_steps; ++count) {
            if (options_.stop && options_.stop()) {
                return Status::interrupted;
            }
            if (!small_) {
                metric_.keep(x_, count, Refresh::automatic);
            }
            hessian_.move_to(x_);
            const double along = lead_ ? lead_step(count) : 0;
            if (!lanczos_.run(lead_ ? rest_ : g_, small_ ? nullptr : &metric_.preconditioner(),
                              small_ ? small_forcing : large_forcing, most_vectors())) {
                end_.too_stiff = true;
                return Status::stalled;
            }
            if (choose_step()) {
                return arrive();
            }
            if (!atoms_ && climbs_a_wall(count)) {
                return Status::diverged;
            }
            if (lead_) {
                space_.add(1, step_, along, lead_direction(), step_);
            }
            if (!advance()) {
                return Status::stalled;
            }
            space_.add(1, x_, -1, start_, trial_);
            const double reach =
                lead_ && lead_->climb && stiffens_ ? longest_lead : horizon_lengths;
            if (space_.max_norm(trial_) > reach * options_.length) {
                return Status::diverged;
            }
        }
        return Status::max_iter;
    }

    bool climbs_a_wall(Index count) {
        const double slope = space_.norm(g_);
        const bool forced = !lead_ && count > 0 && end_.negatives < options_.least_climbed;
        steepest_ = forced ? steepest_ : std::max(steepest_, slope);
        return slope > most_steepening * steepest_;
    }

    [[nodiscard]] Index most_vectors() const {
        constexpr Index least = 20;
        return std::clamp(most_lanczos_entries / space_.size(), least, most_lanczos_vectors);
    }

    [[nodiscard]] In lead_direction() const {
        return hessian_.locked.vectors().col(hessian_.locked.count - 1);
    }

    /// Locks the initial direction and returns the step along it, with the gradient expected after
    /// that in `rest_`; or lets it go, once the curvature along it has changed sign.
    double lead_step(Index count) {
        hessian_.make_tangent(lead_->direction);
        if (!hessian_.locked.add(space_, lead_->direction)) {
            lead_.reset();
            return 0;
        }
        const In direction = lead_direction();
        hessian_.apply(direction, rest_);
        const double sign = lead_->climb ? 1 : -1;
        const double slope = sign * space_.dot(g_, direction);
        const double curvature = space_.dot(rest_, direction);
        stiffens_ = curvature > std::exchange(lead_curvature_, curvature);
        // The first slope is from before the rest had relaxed.
        const bool turned =
            sign * curvature < 0 || (count > 1 && slope < lead_slope_) || count == most_lead_steps;
        lead_slope_ = slope;
        if (turned) {
            --hessian_.locked.count;
            lead_.reset();
            return 0;
        }
        const double along = stride_ / space_.max_norm(direction);
        space_.add(1, g_, along, rest_, rest_);
        return along;
    }

    /// Sets `step_`. True if it is the last.
    bool choose_step() {
        const Tridiagonal& t = lanczos_.matrix();
        const SmallVector slopes = lanczos_.right_side();
        const Index led = lead_ && lead_->climb ? 1 : 0;
        const Index negatives = end_.negatives = t.count_below(0);
        const Index climbed = std::min(
            t.size(),
            std::max<Index>(
                0, std::clamp(negatives, options_.least_climbed, options_.most_climbed) - led));
        if (led > 0 && negatives >= options_.most_climbed) {
            lead_slope_ = infinity;  // Another mode has turned first, which ends the lead too.
        }

        SmallVector y = -t.solve(0, slopes);
        lanczos_.expand(y, step_);
        const double newton = space_.max_norm(step_);
        const bool wanted = (negatives <= climbed && (negatives > 0 || climbed == 0)) ||
                            options_.gradient_norm < infinity;
        if (!lead_ && wanted && newton <= capture_distance * options_.length) {
            predict(y, slopes);
            return newton <= options_.last_step * options_.length &&
                   space_.norm(g_) <= options_.gradient_norm;
        }
        if (newton > 0 && std::isfinite(newton)) {
            y_per_stride_ = y.norm() / newton;
        }
        y = bounded_step(slopes, climbed, negatives, stride_ * y_per_stride_);
        lanczos_.expand(y, step_);
        if (const double most = space_.max_norm(step_); most > most_overstep * stride_) {
            y *= most_overstep * stride_ / most;
            lanczos_.expand(y, step_);
        }
        predict(y, slopes);
        return false;
    }

    [[nodiscard]] SmallVector bounded_step(const SmallVector& slopes, Index climbed,
                                           Index negatives, double radius) const {
        const Tridiagonal& t = lanczos_.matrix();
        const auto [values, modes] = t.lowest(climbed);
        SmallVector amplitudes = modes.transpose() * slopes;
        SmallVector y = modes * amplitudes - slopes;
        if (climbed < t.size()) {
            const double concavity = negatives > climbed ? -t.eigenvalue(climbed) : 0;
            y = t.solve(-concavity_margin * concavity - 0.5 * y.norm() / radius, y);
        }
        for (Index i = 0; i < climbed; ++i) {
            const double curvature = std::abs(values[i]);
            const double slope = 2 * amplitudes[i];
            amplitudes[i] =
                slope / (curvature + std::hypot(curvature, slope / (climb_share * radius))) -
                modes.col(i).dot(y);
        }
        return y + modes * amplitudes;
    }

    /// The slope along the step at its end, as the model has it.
    void predict(const SmallVector& y, const SmallVector& slopes) {
        predicted_slope_ = y.dot(slopes + lanczos_.matrix().times(y));
        slope_scale_ = y.norm() * slopes.norm();
    }

    bool evaluate(Vector& x, Vector& g) {
        if (options_.confine) {
            options_.confine(x);
        }
        if (objective_.gradient(x, g) != Evaluation::ok) {
            return false;
        }
        if (options_.track_peak) {
            end_.peak = std::max(end_.peak, objective_.problem.energy(x).value_or(end_.peak));
        }
        return true;
    }

    bool advance() {
        const double taken = space_.max_norm(step_);
        double share = 1;
        for (objective_.move(x_, share, step_, trial_); !evaluate(trial_, rest_);
             objective_.move(x_, share, step_, trial_)) {
            share /= 4;
            stride_ = share * taken;
            if (!(stride_ > least_stride_share * usual_)) {
                return false;
            }
        }
        x_.swap(trial_);
        g_.swap(rest_);
        const double error = std::abs(space_.dot(g_, step_) - predicted_slope_) / slope_scale_;
        const bool limited = taken > stride_ / 2;
        if (limited && space_.dot(step_, last_step_) <
                           reversal_cosine * space_.norm(step_) * space_.norm(last_step_)) {
            stride_ /= 2;
        } else if (lead_) {
            stride_ *= stride_growth;
        } else if (limited && stride_ < usual_) {
            stride_ = std::min(usual_, stride_ * stride_growth);
        } else if (limited && error < good_model && !atoms_) {
            stride_ *= 2;
        } else if (error > poor_model && stride_ > usual_) {
            stride_ = std::max(usual_, stride_ / 2);
        }
        step_.swap(last_step_);
        return stride_ > least_stride_share * usual_;
    }

    Status arrive() {
        end_.step = space_.norm(step_);
        end_.gradient_norm = space_.norm(g_);
        objective_.move(x_, 1, step_, x_);
        end_.energy = objective_.problem.energy(x_);
        return Status::converged;
    }

    Objective& objective_;
    Space& space_ = objective_.space;
    const FollowingOptions& options_;
    const bool small_ = is_small(objective_);
    Meter meter_;
    MetricUpkeep metric_{objective_, meter_, options_.most_climbed, ideal_lanczos_solves};
    Hessian hessian_{objective_};
    Lanczos lanczos_{hessian_};
    const Vector start_;
    std::optional<Lead> lead_;
    double lead_slope_ = 0;
    double lead_curvature_ = infinity;
    bool stiffens_ = false;
    double steepest_ = 0;  ///< Of the gradients' norms, but for those of climbs against curvature.
    const bool atoms_ = objective_.problem.traits().has_atoms;
    const double usual_ = (atoms_ ? atomic_stride : usual_stride) * options_.length;
    double stride_ = usual_;
    double y_per_stride_ = 1;  ///< A step's norm in the metric, over its largest entry.
    double predicted_slope_ = 0;
    double slope_scale_ = 0;
    Vector x_ = start_;
    Vector g_ = Vector(x_.size()), step_ = g_, last_step_ = g_, trial_ = g_, rest_ = g_;
    FollowingEnd end_;
};

}  // namespace

FollowingEnd follow_eigenvectors(Objective& objective, Metric& metric, Vector start,
                                 const FollowingOptions& options) {
    if (objective.problem.traits().non_gradient) {
        return follow_dynamics(objective, metric, std::move(start), options);
    }
    return Follower(objective, metric, std::move(start), options).run();
}

}  // namespace phisd
