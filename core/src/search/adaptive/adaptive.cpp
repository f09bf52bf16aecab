// The default strategy. docs/method.md describes it in the same order.
#include "search/adaptive/watchdog.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// Up to this size a dense decomposition at every step costs less than tracking.
constexpr Index tracking_dense_size = 24;
constexpr Index most_tracking_iterations = 1000;

/// A frame vector is good enough when its residual is this share of what separates it from the
/// guard and from zero. The guard only has to show that separation.
constexpr double frame_accuracy = 0.2;
constexpr double guard_accuracy = 0.5;
/// While a curvature has the wrong sign, the path depends on the frame, and both are tightened.
constexpr double wrong_sign_accuracy = 0.25;

/// The last guard sets the scale by which steps are judged. If it is flat, they shrink to this
/// share of the first radius, and another guard is added.
constexpr double cramped_radius = 0.03;
constexpr Index most_guards = 3;

/// Within this share of the first radius from a critical point of another index, push off it.
constexpr double push_distance = 0.01;

constexpr Index most_wrong_visits = 3;

/// Restarts leave the start by both sides of three modes, then by mixtures of them. The last is the
/// first attempt again, with this much more patience.
constexpr Index restart_modes = 3;
constexpr Index most_restarts = 16;
constexpr double last_patience = 1e4;

class AdaptiveStrategy final : public StepStrategy {
public:
    AdaptiveStrategy(Iterate& iterate, MetricUpkeep& metric, Hessian& hessian, Modes& modes,
                     DeflatedCg& cg, const SearchOptions& options, Index index)
        : iterate_(iterate),
          metric_(metric),
          hessian_(hessian),
          modes_(modes),
          options_(options),
          index_(index),
          step_(iterate, hessian, modes, cg, metric.preconditioner()) {}

    void begin() override {
        start_ = iterate_.x();
        begin_attempt(1);
        if (options_.lead) {
            follow(options_.lead->direction, options_.lead->climb);
        }
    }

    void archive(Archive& archive) override {
        archive.vector("adaptive.start", start_);
        archive("adaptive.way", restarts_);
        archive("adaptive.met_asymptote", met_asymptote_);
        archive("adaptive.polishes", polishing.rounds);
        archive("adaptive.polish_target", polishing.target);
        archive("adaptive.remaining", polishing.remaining);
        archive("adaptive.guards", state_.guards);
        archive("adaptive.wrong_visits", state_.wrong_visits);
        archive("adaptive.push", state_.push);
        archive.vector("adaptive.lead", state_.direction);
        archive("adaptive.lead_climbs", state_.climbs);
        archive("adaptive.lead_steps", state_.direction_steps);
        archive("adaptive.lead_slope", state_.direction_slope);
        archive("adaptive.misfit", state_.wrong_curvature);
        archive("adaptive.has_estimates", state_.has_estimates);
        archive("adaptive.lowest", state_.estimates.lowest);
        archive("adaptive.guard", state_.estimates.guard);
        step_.archive(archive);
        watchdog_.archive(archive);
    }

    [[nodiscard]] double trust_radius() const override { return step_.radius(); }
    [[nodiscard]] double lowest_eigenvalue() const override { return state_.estimates.lowest; }

    void keep_metric() override {
        metric_.keep(iterate_.x(), iterate_.steps(), options_.refresh_rule(),
                     state_.has_estimates ? std::optional(state_.estimates) : std::nullopt);
    }

    bool is_ready_for_check() override { return !directed(); }

    bool accepts(const Ending& verdict) override {
        const Spectrum& spectrum = *verdict.spectrum;
        if (verdict.status == Status::wrong_index && options_.recover) {
            state_.push = true;
            polishing = {polishing.rounds};
            step_.reset();
            if (++state_.wrong_visits > most_wrong_visits) {
                state_.failure = {Failure::Kind::wrong_index,
                                  "the search kept ending at critical points of another index"};
            }
            return false;
        }
        if (polishing.recedes(spectrum) ||
            (!spectrum.near() && spectrum.count(Sign::unsettled) > 0)) {
            state_.failure = asymptote();
        } else if (spectrum.without_sign() > 0) {
            state_.failure = watchdog_.on_asymptote(2);
        }
        return !state_.failure;
    }

    std::optional<Failure> check_progress() override { return state_.failure; }

    std::optional<Failure> step() override {
        const Index frame_size = track_modes();
        const double wrong = wrong_curvature(frame_size);
        const bool was_directed = directed();
        const double target = std::min(options_.tolerance, polishing.target);
        const double residual = iterate_.residual();
        const TrustStep::Request request{
            .frame_size = frame_size,
            .target = residual > 0 ? 0.2 * target * iterate_.gradient_norm() / residual : 0,
            .push = state_.push || (!directed() && is_stuck_near_wrong_index(wrong)),
            .direction =
                directed() ? hessian_.locked.vectors().col(hessian_.locked.count - 1) : In()};
        state_.push = false;
        state_.wrong_curvature = wrong;
        TrustStep::Taken taken;
        if (std::optional<Failure> failure = step_.take(request, taken)) {
            return watchdog_.at_rounding_floor().value_or(*failure);
        }
        if (taken.reached_radius && step_.radius() < cramped_radius * step_.first_radius()) {
            state_.guards = std::min(state_.guards + 1, most_guards);
        }
        if (directed() && curvature_has_turned(taken, frame_size)) {
            state_.direction.clear();
            modes_.forget();
        }
        return watchdog_.after(taken, was_directed || wrong > 0);
    }

    /// Goes back to the start and leaves it differently.
    std::optional<Ending> recover(const Failure& failure) override {
        const bool arrived = failure.kind == Failure::Kind::floor ||
                             (failure.kind == Failure::Kind::cycle && polishing.rounds > 0);
        met_asymptote_ = !arrived && (met_asymptote_ || failure.kind == Failure::Kind::asymptote);
        if (!options_.recover || arrived || restarts_ == most_restarts ||
            !iterate_.jump(start_, 0, start_)) {
            return give_up(met_asymptote_ ? asymptote() : failure);
        }
        begin_attempt(++restarts_ == most_restarts ? last_patience : 1);
        modes_.forget();
        hessian_.symmetry_limit = infinity;
        if (options_.refresh_rule() != Refresh::never) {
            metric_.build(iterate_.x(), iterate_.steps());
        }
        if (restarts_ < most_restarts) {
            choose_restart_direction();
        }
        return std::nullopt;
    }

private:
    /// Of one attempt: the first, or a restart.
    struct State {
        Index guards = 1;
        Index wrong_visits = 0;
        bool push = false;
        Vector direction;  ///< The initial direction, while it is followed.
        bool climbs = true;
        Index direction_steps = 0;
        double direction_slope = 0;
        double wrong_curvature = 0;  ///< At the last step.
        bool has_estimates = false;
        UpdateContext::Estimates estimates{not_known, 0};
        std::optional<Failure> failure;  ///< Shown by the index check.
    };

    // ---- Modes ----

    /// Brings the frame and the guard up to date, and returns the size of the frame.
    Index track_modes() {
        hessian_.move_to(iterate_.x(), iterate_.gradient());
        release_pinned_symmetries();
        if (directed()) {
            hessian_.make_tangent(state_.direction);
            if (!hessian_.locked.add(space_, state_.direction)) {
                state_.direction.clear();
            }
        }
        const Index frame_size = index_ - (directed() && state_.climbs ? 1 : 0);
        require_room(hessian_, directed() ? 0 : index_);
        track(frame_size, state_.guards);
        if (modes_.count() > 0) {
            state_.has_estimates = true;
            state_.estimates.lowest = modes_.values()[0];
            state_.estimates.guard = modes_.values()[std::min(frame_size, modes_.count() - 1)];
        }
        return frame_size;
    }

    void track(Index frame_size, Index guards) {
        modes_.select(frame_size + guards, tracking_dense_size);
        const Index guard = modes_.count() - 1;
        const auto goal = [&](Index i) {
            const SmallVector& values = modes_.values();
            const double size = std::abs(values[i]);
            const double care = wrong_curvature(frame_size) > 0 ? wrong_sign_accuracy : 1;
            if (i == guard) {
                // A flat guard is measured against its neighbour.
                const double beside = i == 0 ? 0 : std::abs(values[i - 1]);
                return care * guard_accuracy * std::max(size, beside / 4);
            }
            const double gap = std::max(values[guard] - values[i], 0.1 * size);
            return care * frame_accuracy * std::min(gap, std::sqrt(size * gap));
        };
        modes_.refine(&metric_.preconditioner(), goal, most_tracking_iterations);
    }

    /// A grid breaks the symmetries of its equation a little. When all that is left of the gradient
    /// lies along them, they have to be searched like any other direction.
    void release_pinned_symmetries() {
        const ConstBlock symmetries = hessian_.symmetries();
        const double along = gram(space_, inputs(symmetries), inputs(iterate_.gradient())).norm();
        if (along > 0.99 * iterate_.gradient_norm() && iterate_.residual() > options_.tolerance) {
            hessian_.symmetry_limit = 0;
            hessian_.move_to(iterate_.x(), iterate_.gradient());
        }
    }

    /// How far the frame's highest curvature is above zero, or the guard's below.
    [[nodiscard]] double wrong_curvature(Index frame_size) const {
        const Index k = std::min(frame_size, modes_.count());
        const double wrong = std::max(k > 0 ? modes_.values()[k - 1] : 0,
                                      k < modes_.count() ? -modes_.values()[k] : 0);
        return wrong > hessian_.noise ? wrong : 0;
    }

    /// On a symmetry plane, or very near a critical point, there is no slope to leave by. A wrong
    /// sign that is only borrowed from the remaining gradient does not last to the next step.
    [[nodiscard]] bool is_stuck_near_wrong_index(double wrong) const {
        return options_.recover && std::abs(wrong - state_.wrong_curvature) < 0.1 * wrong &&
               iterate_.gradient_norm() < push_distance * step_.first_radius() * wrong;
    }

    // ---- Initial directions and restarts ----

    [[nodiscard]] bool directed() const { return !state_.direction.empty(); }

    void follow(In direction, bool climbs) {
        state_.direction.assign(direction.begin(), direction.end());
        state_.climbs = climbs && index_ > 0;
    }

    bool curvature_has_turned(const TrustStep::Taken& taken, Index frame_size) {
        const double sign = state_.climbs ? 1 : -1;
        // The first slope is from before the rest had relaxed.
        const bool crested = ++state_.direction_steps > 2 && sign * state_.direction_slope > 0 &&
                             sign * taken.direction_slope < 0;
        state_.direction_slope = taken.direction_slope;
        if (!state_.climbs) {
            return crested || taken.direction_curvature > 0;
        }
        const bool guard_turned =
            frame_size < modes_.count() && modes_.values()[frame_size] < -hessian_.noise;
        return crested || guard_turned || taken.direction_curvature < 0 || taken.step_curvature < 0;
    }

    void begin_attempt(double patience) {
        state_ = {};
        polishing = {};
        step_.reset();
        watchdog_.reset(patience);
    }

    void choose_restart_direction() {
        const Index first = std::max<Index>(index_ - 1, 0);
        hessian_.move_to(iterate_.x(), iterate_.gradient());
        track(first + restart_modes, 1);
        const Index count = std::min(restart_modes, modes_.count() - first);
        if (count <= 0) {
            return;
        }
        const ConstBlock choices = modes_.vectors().columns(first, count);
        Vector direction(space_.size());
        if (const Index turn = restarts_ - 1; turn < 2 * count) {
            // Downhill first: the first attempt has already been up the first mode's slope.
            const double slope = space_.dot(choices.col(turn / 2), iterate_.gradient());
            space_.scale((slope > 0) == (turn % 2 == 0) ? -1 : 1, choices.col(turn / 2), direction);
        } else {
            modes_.randomize(direction);
            const SmallVector mixture = gram(space_, inputs(choices), inputs(direction));
            combine(space_, inputs(choices), mixture.normalized(), outputs(direction));
        }
        if (index_ > 0 && modes_.values()[first] > 0) {
            follow(direction, true);
        } else if (iterate_.jump(start_, restarts_ * step_.first_radius(), direction)) {
            // There is no curvature left to turn, so the start itself has moved.
            begin_attempt(1);
        }
    }

    [[nodiscard]] Ending give_up(const Failure& failure) const {
        using Kind = Failure::Kind;
        if (failure.kind == Kind::not_finite) {
            throw PluginError(failure.message);
        }
        const bool diverged = failure.kind == Kind::runaway || failure.kind == Kind::asymptote;
        return {diverged ? Status::diverged : Status::stalled,
                fmt::format("{}{}; the least residual was {:.2e} against {:g}", failure.message,
                            restarts_ == 0 ? "" : fmt::format(" (in {} attempts)", restarts_ + 1),
                            iterate_.best_residual(), options_.tolerance)};
    }

    Iterate& iterate_;
    MetricUpkeep& metric_;
    Hessian& hessian_;
    Modes& modes_;
    const SearchOptions& options_;
    const Index index_;
    Space& space_ = hessian_.space;
    TrustStep step_;
    Watchdog watchdog_{iterate_, hessian_, step_};
    Vector start_;
    Index restarts_ = 0;
    bool met_asymptote_ = false;  ///< In any attempt: then the least residual proves nothing.
    State state_;
};

}  // namespace

std::unique_ptr<StepStrategy> make_adaptive_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& hessian, Modes& modes, DeflatedCg& cg,
                                                     const SearchOptions& options, Index index) {
    return std::make_unique<AdaptiveStrategy>(iterate, metric, hessian, modes, cg, options, index);
}

}  // namespace phisd
