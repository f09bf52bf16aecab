// The default strategy. docs/method.md describes it in the same order.
#include "search/adaptive/restarts.hpp"
#include "search/adaptive/softening.hpp"
#include "search/adaptive/watchdog.hpp"
#include "search/coarse/coarse_start.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// The last guard sets the scale by which steps are judged. If it is flat, they shrink to this
/// share of the first radius, and another guard is added.
constexpr double cramped_radius = 0.03;
constexpr Index most_guards = 3;

/// Within this share of the first radius from a critical point of another index, push off it.
constexpr double push_distance = 0.01;

/// The last attempt puts up with this much more growth of the slope.
constexpr double last_patience = 1e4;

/// A walk to lower curvature has at most this many steps, of this many first radii. It chooses
/// among the frame and this many guards.
constexpr Index most_softenings = 15;
constexpr double softening_stride = 3;
constexpr Index softening_guards = 3;

/// From this restart on, the length is that which the soft modes show, if it is shorter. It suits
/// stiff problems, and the longer one curved valleys.
constexpr Index doubting_restart = 9;

/// After this many steps with too many negative curvatures, the frame is held among this many
/// guards.
constexpr Index most_crowded_steps = 12;
constexpr Index holding_guards = 6;

class AdaptiveStrategy final : public StepStrategy {
public:
    AdaptiveStrategy(Iterate& iterate, MetricUpkeep& metric, Hessian& hessian, Modes& modes,
                     DeflatedCg& cg, CoarseStart& coarse, const SearchOptions& options, Index index)
        : iterate_(iterate),
          metric_(metric),
          hessian_(hessian),
          modes_(modes),
          coarse_(coarse),
          options_(options),
          index_(index),
          step_(iterate, hessian, frame_, cg, metric.preconditioner()) {}

    void begin() override {
        restarts_.begin();
        begin_attempt();
        if (options_.lead) {
            follow(options_.lead->direction, options_.lead->climb);
        }
    }

    void archive(Archive& archive) override {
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
        if (archive.has("adaptive.softenings")) {
            archive("adaptive.softenings", state_.softenings);
            archive("adaptive.crowded_steps", state_.crowded_steps);
        }
        if (archive.has("adaptive.first_step")) {
            archive("adaptive.first_step", first_step_);
        }
        restarts_.archive(archive);
        frame_.archive(archive);
        step_.archive(archive);
        watchdog_.archive(archive);
    }

    [[nodiscard]] double trust_radius() const override { return step_.radius(); }
    [[nodiscard]] double lowest_eigenvalue() const override { return state_.estimates.lowest; }

    [[nodiscard]] std::string tried() const override { return restarts_.tried(); }

    void keep_metric() override {
        if (coarse_.pending()) {
            return;
        }
        metric_.keep(iterate_.x(), iterate_.steps(), options_.refresh_rule(),
                     state_.has_estimates ? std::optional(state_.estimates) : std::nullopt);
    }

    bool is_ready_for_check() override { return !directed(); }

    bool accepts(const Ending& verdict) override {
        const Spectrum& spectrum = *verdict.spectrum;
        if (coarse_.trusted() &&
            (verdict.status != Status::converged || spectrum.without_sign() > 0)) {
            state_.failure = unrefined();
            return false;
        }
        const bool hidden = climbed_zero_modes(spectrum);
        if ((verdict.status == Status::wrong_index || hidden) && options_.recover) {
            frame_.zero_modes = std::max(frame_.zero_modes, hidden ? spectrum.without_sign() : 0);
            state_.push = true;
            polishing = {};
            step_.reset();
            watchdog_.forgive();
            if (++state_.wrong_visits > most_wrong_visits) {
                state_.failure = too_many_wrong_visits();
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
        if (coarse_.pending()) {
            state_.has_estimates = true;
            state_.estimates = coarse_.estimates();
            if (coarse_.take_step(step_.first_radius())) {
                return std::nullopt;
            }
            keep_metric();
        }
        track_modes();
        if (iterate_.steps() == first_step_ && options_.recover && !directed() &&
            !coarse_.trusted()) {
            look_around();
        }
        if (state_.softenings > 0 && softens()) {
            return std::nullopt;
        }
        const double wrong = frame_.wrong_curvature();
        const bool was_directed = directed();
        const double target = std::min(options_.tolerance, polishing.target);
        const double residual = iterate_.residual();
        const TrustStep::Request request{
            .target = residual > 0 ? 0.2 * target * iterate_.gradient_norm() / residual : 0,
            .push = state_.push || (!directed() && is_stuck_near_wrong_index(wrong)),
            .refines = coarse_.trusted(),
            .direction =
                directed() ? hessian_.locked.vectors().col(hessian_.locked.count - 1) : In()};
        state_.push = false;
        state_.wrong_curvature = wrong;
        TrustStep::Taken taken;
        if (std::optional<Failure> failure = step_.take(request, taken)) {
            return watchdog_.at_rounding_floor().value_or(*failure);
        }
        if (coarse_.trusted() && !coarse_.is_refinement(taken.length, step_.first_radius())) {
            return unrefined();
        }
        const bool cramped =
            taken.reached_radius && step_.radius() < cramped_radius * step_.first_radius();
        state_.guards = std::min(state_.guards + (cramped ? 1 : 0), most_guards);
        const bool climbing = was_directed || frame_.convexity() > 0;
        if (options_.recover && wrong > 0 && !climbing &&
            ++state_.crowded_steps > most_crowded_steps) {
            frame_.hold();
        }
        if (directed() && curvature_has_turned(taken)) {
            state_.direction.clear();
            modes_.forget();
        }
        const bool may_restart = options_.recover && !restarts_.is_last() && polishing.rounds == 0;
        const std::optional<Failure> failure =
            watchdog_.endless_climb(climbing && may_restart, cramped);
        return failure ? failure : watchdog_.after(taken, was_directed || wrong > 0);
    }

    /// Goes back to the start and leaves it differently.
    std::optional<Ending> recover(const Failure& failure) override {
        const bool arrived = failure.kind == Failure::Kind::floor ||
                             (failure.kind == Failure::Kind::cycle && polishing.rounds > 0);
        if (coarse_.trusted() && !arrived && restarts_.return_to_start()) {
            begin_without_coarse_grid();
            return std::nullopt;
        }
        if (arrived && options_.recover && index_ > 0 && polishing.target < infinity &&
            iterate_.residual() <= options_.tolerance) {
            polishing = {Polishing::most_rounds};  // A full check may show zero modes to set aside.
            return std::nullopt;
        }
        met_asymptote_ = !arrived && (met_asymptote_ || failure.kind == Failure::Kind::asymptote);
        if (options_.recover && !arrived) {
            iterate_.limit_length_again();
        }
        if (!options_.recover || arrived || !restarts_.go_back()) {
            return give_up(met_asymptote_ ? asymptote() : failure);
        }
        forget_modes();
        if (options_.refresh_rule() != Refresh::never) {
            metric_.build(iterate_.x(), iterate_.steps());
        }
        if (restarts_.count() == doubting_restart && iterate_.objective.measures_length()) {
            begin_attempt();
            track_modes();
            iterate_.fit_length(modes_.vectors(), true);
        } else if (iterate_.objective.scaled()) {
            hessian_.move_to(iterate_.x());
            metric_.weigh(hessian_);
        }
        step_.reset();
        const Restarts::Departure departure = restarts_.depart(step_.first_radius());
        begin_attempt();
        state_.softenings = departure.softens ? most_softenings : 0;
        follow(departure.direction, true);
        return std::nullopt;
    }

private:
    /// Of one attempt: the first, or a restart.
    struct State {
        Index guards = 1;
        Index wrong_visits = 0;
        Index softenings = 0;  ///< The steps left of a walk to lower curvature.
        Index crowded_steps = 0;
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

    void track_modes() {
        hessian_.move_to(iterate_.x(), iterate_.gradient());
        metric_.weigh(hessian_);
        release_pinned_symmetries();
        if (directed()) {
            hessian_.make_tangent(state_.direction);
            if (!hessian_.locked.add(space_, state_.direction)) {
                state_.direction.clear();
            }
        }
        require_room(hessian_, directed() ? 0 : index_);
        if (state_.softenings > 0) {
            frame_.track(index_ + (index_ > 0 ? restarts_.surplus() : 0), softening_guards,
                         step_.first_radius());
        } else {
            frame_.track(index_ - (directed() && state_.climbs ? 1 : 0),
                         frame_.holds() ? holding_guards : state_.guards, step_.first_radius());
        }
        if (modes_.count() > 0) {
            state_.has_estimates = true;
            state_.estimates.lowest = modes_.values()[0];
            state_.estimates.guard =
                modes_.values()[frame_.guards().empty() ? modes_.count() - 1 : frame_.guards()[0]];
        }
    }

    /// Whether the check has shown that modes without a sign stood in for those to be climbed.
    [[nodiscard]] bool climbed_zero_modes(const Spectrum& spectrum) const {
        // Under noise, a sign that is unsettled here may well be the one sought.
        const bool settled =
            spectrum.count(Sign::unsettled) == 0 || hessian_.gradient_noise.level() == 0;
        return spectrum.near() && spectrum.complete && spectrum.fault.empty() &&
               spectrum.descent.empty() && settled && spectrum.count(Sign::negative) < index_ &&
               index_ + spectrum.without_sign() <= hessian_.room();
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

    /// On a symmetry plane, or very near a critical point, there is no slope to leave by. A wrong
    /// sign that is only borrowed from the remaining gradient does not last to the next step.
    [[nodiscard]] bool is_stuck_near_wrong_index(double wrong) const {
        return options_.recover && std::abs(wrong - state_.wrong_curvature) < 0.1 * wrong &&
               iterate_.gradient_norm() < push_distance * step_.first_radius() * wrong;
    }

    // ---- Leaving the start ----

    void forget_modes() {
        frame_.release();
        modes_.forget();
        hessian_.symmetry_limit = infinity;
    }

    static Failure unrefined() {
        return {Failure::Kind::wrong_index, "the coarse grid's saddle is not one of this grid"};
    }

    /// Back at the start.
    void begin_without_coarse_grid() {
        coarse_.distrust();
        forget_modes();
        iterate_.reset_length();
        iterate_.measure_units(true);
        metric_.build(iterate_.x(), iterate_.steps());
        first_step_ = iterate_.steps();
        begin_attempt();
    }

    /// The first modes show whether the length is right, and whether uphill leads anywhere.
    void look_around() {
        if (iterate_.fit_length(modes_.vectors(), false)) {
            begin_attempt();
            track_modes();
        }
        if (options_.v0.cols() > 0 && frame_.convexity() > 0) {
            follow(options_.v0.col(std::min(index_, options_.v0.cols()) - 1), true);
            track_modes();
        } else if (softening_.climb_is_hopeless()) {
            state_.softenings = most_softenings;
        }
    }

    /// Takes a step of the walk, or ends it.
    bool softens() {
        if (frame_.convexity() > 0 && softening_.step(softening_stride * step_.first_radius())) {
            --state_.softenings;
            step_.reset();
            watchdog_.reset(1);
            return true;
        }
        state_.softenings = 0;
        track_modes();
        return false;
    }

    [[nodiscard]] bool directed() const { return !state_.direction.empty(); }

    void follow(In direction, bool climbs) {
        state_.direction.assign(direction.begin(), direction.end());
        state_.climbs = climbs && index_ > 0;
    }

    bool curvature_has_turned(const TrustStep::Taken& taken) {
        const double sign = state_.climbs ? 1 : -1;
        // The first slope is from before the rest had relaxed.
        const bool crested = ++state_.direction_steps > 2 && sign * state_.direction_slope > 0 &&
                             sign * taken.direction_slope < 0;
        state_.direction_slope = taken.direction_slope;
        if (!state_.climbs) {
            return crested || taken.direction_curvature > 0;
        }
        const bool guard_turned =
            !frame_.guards().empty() && modes_.values()[frame_.guards()[0]] < -hessian_.noise;
        return crested || guard_turned || taken.direction_curvature < 0 || taken.step_curvature < 0;
    }

    void begin_attempt() {
        state_ = {};
        polishing = {};
        step_.reset();
        watchdog_.reset(restarts_.is_last() ? last_patience : 1);
    }

    [[nodiscard]] Ending give_up(const Failure& failure) const {
        using Kind = Failure::Kind;
        if (failure.kind == Kind::not_finite) {
            throw PluginError(failure.message);
        }
        // A point whose flat modes were set aside is still the best answer.
        const bool left_flat_point =
            frame_.zero_modes > 0 && iterate_.best_residual() <= options_.tolerance;
        const bool diverged =
            (failure.kind == Kind::runaway && !left_flat_point) || failure.kind == Kind::asymptote;
        const char* advice =
            failure.kind == Kind::floor ? ""
            : diverged ? "; there may be no saddle of this index here: try another start or index"
                       : "; try another seed, or a start nearer to the saddle";
        return {diverged ? Status::diverged : Status::stalled,
                fmt::format("{}{}; the least residual was {:.2e} against {:g}{}", failure.message,
                            tried(), iterate_.best_residual(), options_.tolerance, advice)};
    }

    Iterate& iterate_;
    MetricUpkeep& metric_;
    Hessian& hessian_;
    Modes& modes_;
    CoarseStart& coarse_;
    const SearchOptions& options_;
    const Index index_;
    Space& space_ = hessian_.space;
    Frame frame_{iterate_, hessian_, modes_, metric_.preconditioner()};
    Softening softening_{iterate_, hessian_, frame_};
    TrustStep step_;
    Watchdog watchdog_{iterate_, hessian_, step_};
    Restarts restarts_{iterate_, hessian_, frame_, index_};
    Index first_step_ = 0;        ///< At which the first attempt left the start.
    bool met_asymptote_ = false;  ///< In any attempt: then the least residual proves nothing.
    State state_;
};

}  // namespace

std::unique_ptr<StepStrategy> make_adaptive_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& hessian, Modes& modes, DeflatedCg& cg,
                                                     CoarseStart& coarse,
                                                     const SearchOptions& options, Index index) {
    return std::make_unique<AdaptiveStrategy>(iterate, metric, hessian, modes, cg, coarse, options,
                                              index);
}

}  // namespace phisd
