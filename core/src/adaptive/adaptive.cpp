// The default driver. docs/method.md describes it in the same order.
#include "driver.hpp"
#include "index_check.hpp"
#include "snapshot.hpp"
#include "watchdog.hpp"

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
constexpr double misfit_accuracy = 0.25;

/// The last guard sets the scale by which steps are judged. If it is flat, they shrink to this
/// share of the first radius, and another guard is added.
constexpr double cramped_radius = 0.03;
constexpr Index most_guards = 3;

/// Within this share of the first radius from a critical point of another index, push off it.
constexpr double push_distance = 0.01;

/// While the index check is inconclusive, the residual is lowered this much, this many times.
constexpr double polish_factor = 0.01;
constexpr Index most_polishes = 4;
constexpr Index most_wrong_visits = 3;
/// A Newton step that one such round lengthens this much leads to no critical point.
constexpr double receding = 1.25;

/// Other ways from the start: both sides of three modes, then mixtures of them. The last way is the
/// first again, with this much more patience.
constexpr Index recovery_modes = 3;
constexpr Index most_ways = 16;
constexpr double last_patience = 1e4;

class AdaptiveDriver final : public Driver {
public:
    explicit AdaptiveDriver(Session& session)
        : Driver(session), modes_(session.modes), step_(session), watchdog_(session) {}

    void begin() override {
        start_ = session_.x();
        begin_way(1);
        if (const std::optional<Lead>& lead = session_.options.lead) {
            follow(lead->direction, lead->climb);
        }
    }

    Ending run() override {
        while (true) {
            if (std::optional<Ending> stop = report(step_.state.radius, state_.lowest)) {
                return *stop;
            }
            std::optional<Trouble> trouble;
            if (lead_.empty() && session_.residual() <= target()) {
                Ending ending = check();
                if (settles(ending, trouble)) {
                    return ending;
                }
            }
            trouble = trouble ? trouble : advance();
            if (trouble && !try_another_way(*trouble)) {
                return give_up(state_.met_asymptote ? asymptote() : *trouble);
            }
        }
    }

    void load(const Snapshot& snapshot) override {
        take_all(snapshot, state_);
        take_all(snapshot, step_.state);
        take_all(snapshot, watchdog_.state);
        const Index n = session_.space.size();
        take_vector(snapshot, "adaptive.start", n, start_);
        take_vector(snapshot, "adaptive.lead", n, lead_);
        take_vector(snapshot, "step.last", n, step_.last_step);
        take_vector(snapshot, "watchdog.window_start", n, watchdog_.window_start);
        session_.load(snapshot);
    }

private:
    struct State {
        Index way = 0;
        bool met_asymptote = false;  ///< On any way: then the least residual proves nothing.
        Index guards = 1;
        Index polishes = 0;
        Index wrong_visits = 0;
        double polish_target = infinity;
        double remaining = infinity;  ///< The Newton step at the last check, if that was long.
        bool push = false;
        bool lead_climbs = true;
        Index lead_steps = 0;
        double lead_slope = 0;
        double misfit = 0;  ///< The last curvature of the wrong sign, as a magnitude.
        bool has_estimates = false;
        double lowest = std::numeric_limits<double>::quiet_NaN();
        double guard = 0;

        template <class Self, class Visit>
        static void visit(Self& self, const Visit& f) {
            f("adaptive.way", self.way);
            f("adaptive.met_asymptote", self.met_asymptote);
            f("adaptive.guards", self.guards);
            f("adaptive.polishes", self.polishes);
            f("adaptive.wrong_visits", self.wrong_visits);
            f("adaptive.polish_target", self.polish_target);
            f("adaptive.remaining", self.remaining);
            f("adaptive.push", self.push);
            f("adaptive.lead_climbs", self.lead_climbs);
            f("adaptive.lead_steps", self.lead_steps);
            f("adaptive.lead_slope", self.lead_slope);
            f("adaptive.misfit", self.misfit);
            f("adaptive.has_estimates", self.has_estimates);
            f("adaptive.lowest", self.lowest);
            f("adaptive.guard", self.guard);
        }
    };

    void save(Snapshot& snapshot) const override {
        put_all(snapshot, state_);
        put_all(snapshot, step_.state);
        put_all(snapshot, watchdog_.state);
        put_vector(snapshot, "adaptive.start", start_);
        put_vector(snapshot, "adaptive.lead", lead_);
        put_vector(snapshot, "step.last", step_.last_step);
        put_vector(snapshot, "watchdog.window_start", watchdog_.window_start);
    }

    [[nodiscard]] double target() const {
        return std::min(session_.options.tolerance, state_.polish_target);
    }

    // ---- Stepping ----

    std::optional<Trouble> advance() {
        refresh_metric();
        const Index frame_size = track_modes();
        const double misfit = curvature_misfit(frame_size);
        const bool led = !lead_.empty();
        const TrustStep::Request request{
            .frame_size = frame_size,
            .target = session_.residual() > 0
                          ? 0.2 * target() * session_.gradient_norm() / session_.residual()
                          : 0,
            .push = state_.push || (!led && is_stuck_near_wrong_index(misfit)),
            .lead = led ? modes_.locked().basis().col(modes_.locked().basis().cols - 1) : In()};
        state_.push = false;
        state_.misfit = misfit;
        TrustStep::Taken taken;
        if (std::optional<Trouble> trouble = step_.take(request, taken)) {
            return watchdog_.at_rounding_floor().value_or(*trouble);
        }
        if (taken.reached_radius &&
            step_.state.radius < cramped_radius * step_.state.first_radius) {
            state_.guards = std::min(state_.guards + 1, most_guards);
        }
        if (led && lead_has_turned(taken, frame_size)) {
            lead_.clear();
            modes_.forget();
        }
        return watchdog_.after(step_, taken, led || misfit > 0);
    }

    void refresh_metric() {
        if (session_.metric_is_stale()) {
            session_.build_metric(state_.has_estimates ? std::optional(UpdateContext::Estimates{
                                                             state_.lowest, state_.guard})
                                                       : std::nullopt);
        }
    }

    /// Brings the frame and the guard up to date, and returns the size of the frame.
    Index track_modes() {
        modes_.move_to(session_.x());
        release_pinned_symmetries();
        if (!lead_.empty() && !modes_.locked().add(lead_)) {
            lead_.clear();
        }
        const Index frame_size = session_.index - (!lead_.empty() && state_.lead_climbs ? 1 : 0);
        if (frame_size > modes_.room() && lead_.empty()) {
            throw BadInput(
                fmt::format("index {} is out of range: only {} directions are not zero modes",
                            session_.index, modes_.room()));
        }
        track(frame_size, state_.guards);
        if (modes_.count() > 0) {
            state_.has_estimates = true;
            state_.lowest = modes_.values()[0];
            state_.guard = modes_.values()[std::min(frame_size, modes_.count() - 1)];
        }
        return frame_size;
    }

    void track(Index frame_size, Index guards) {
        modes_.select(frame_size + guards, tracking_dense_size);
        const Index guard = modes_.count() - 1;
        const auto goal = [&](Index i) {
            const SmallVector& values = modes_.values();
            const double size = std::abs(values[i]);
            const double care = curvature_misfit(frame_size) > 0 ? misfit_accuracy : 1;
            if (i == guard) {
                // A flat guard is measured against its neighbour.
                const double beside = i == 0 ? 0 : std::abs(values[i - 1]);
                return care * guard_accuracy * std::max(size, beside / 4);
            }
            const double gap = std::max(values[guard] - values[i], 0.1 * size);
            return care * frame_accuracy * std::min(gap, std::sqrt(size * gap));
        };
        modes_.refine(&session_.metric(), goal, most_tracking_iterations);
    }

    /// A grid breaks the symmetries of its equation a little. When all that is left of the gradient
    /// lies along them, they have to be searched like any other direction.
    void release_pinned_symmetries() {
        const ConstBlock symmetries = modes_.locked().symmetries();
        const double along =
            gram(session_.space, inputs(symmetries), inputs(session_.gradient())).norm();
        if (along > 0.99 * session_.gradient_norm() &&
            session_.residual() > session_.options.tolerance) {
            modes_.distrust_symmetries(0);
            modes_.move_to(session_.x());
        }
    }

    /// How far the frame's highest curvature is above zero, or the guard's below.
    [[nodiscard]] double curvature_misfit(Index frame_size) const {
        const Index k = std::min(frame_size, modes_.count());
        const double misfit = std::max(k > 0 ? modes_.values()[k - 1] : 0,
                                       k < modes_.count() ? -modes_.values()[k] : 0);
        return misfit > modes_.noise() ? misfit : 0;
    }

    /// On a symmetry plane, or very near a critical point, there is no slope to leave by. A misfit
    /// that is only borrowed from the remaining gradient does not last from one step to the next.
    [[nodiscard]] bool is_stuck_near_wrong_index(double misfit) const {
        return session_.options.recover && std::abs(misfit - state_.misfit) < 0.1 * misfit &&
               session_.gradient_norm() < push_distance * step_.state.first_radius * misfit;
    }

    // ---- Leads ----

    void follow(In direction, bool climbs) {
        lead_.assign(direction.begin(), direction.end());
        state_.lead_climbs = climbs && session_.index > 0;
        state_.lead_steps = 0;
    }

    bool lead_has_turned(const TrustStep::Taken& taken, Index frame_size) {
        const double sign = state_.lead_climbs ? 1 : -1;
        // The first slope is from before the rest had relaxed.
        const bool crested =
            ++state_.lead_steps > 2 && sign * state_.lead_slope > 0 && sign * taken.lead_slope < 0;
        state_.lead_slope = taken.lead_slope;
        if (!state_.lead_climbs) {
            return crested || taken.lead_curvature > 0;
        }
        const bool guard_turned =
            frame_size < modes_.count() && modes_.values()[frame_size] < -modes_.noise();
        return crested || guard_turned || taken.lead_curvature < 0 || taken.stride_curvature < 0;
    }

    // ---- Ending ----

    [[nodiscard]] bool may_polish() const {
        return state_.polishes < most_polishes && session_.gradient_norm() > 0;
    }

    Ending check() {
        refresh_metric();
        Spectrum spectrum = check_index(session_, {may_polish(), session_.options.recover});
        return judge(std::move(spectrum), session_.index, session_.residual(),
                     session_.options.tolerance);
    }

    /// Whether the search ends with this verdict. If not, prepares what comes next.
    bool settles(const Ending& ending, std::optional<Trouble>& trouble) {
        const Spectrum& spectrum = *ending.spectrum;
        if (ending.status == Status::wrong_index && session_.options.recover) {
            state_.push = true;
            state_.polish_target = state_.remaining = infinity;
            step_.reset();
            if (++state_.wrong_visits > most_wrong_visits) {
                trouble = {Trouble::Kind::wrong_index,
                           "the search kept ending at critical points of another index"};
            }
            return false;
        }
        // Down a tail like 1/r^6 the critical point recedes as the gradient falls.
        const bool recedes = !spectrum.near() && spectrum.remaining > receding * state_.remaining;
        if (may_polish() && spectrum.improvable() && !recedes) {
            ++state_.polishes;
            state_.remaining = spectrum.near() ? infinity : spectrum.remaining;
            state_.polish_target = polish_factor * session_.residual();
            return false;
        }
        if (recedes || (!spectrum.near() && spectrum.count(Sign::unsettled) > 0)) {
            trouble = asymptote();
        } else if (spectrum.count(Sign::zero) + spectrum.count(Sign::unsettled) > 0) {
            trouble = watchdog_.on_asymptote(2);
        }
        return !trouble;
    }

    [[nodiscard]] Ending give_up(const Trouble& trouble) const {
        using Kind = Trouble::Kind;
        if (trouble.kind == Kind::not_finite) {
            throw PluginError(trouble.message);
        }
        const std::string ways =
            state_.way == 0 ? ""
                            : fmt::format(" ({} ways from the start were tried)", state_.way + 1);
        return {trouble.kind == Kind::runaway || trouble.kind == Kind::asymptote ? Status::diverged
                                                                                 : Status::stalled,
                fmt::format("{}{}; the least residual was {:.2e} against {:g}", trouble.message,
                            ways, session_.best_residual(), session_.options.tolerance)};
    }

    // ---- Recovery ----

    void begin_way(double patience) {
        state_ = {.way = state_.way, .met_asymptote = state_.met_asymptote};
        lead_.clear();
        step_.reset();
        watchdog_.reset(patience);
    }

    /// Goes back to the start and leaves it differently.
    bool try_another_way(const Trouble& trouble) {
        using Kind = Trouble::Kind;
        const bool arrived =
            trouble.kind == Kind::floor || (trouble.kind == Kind::cycle && state_.polishes > 0);
        state_.met_asymptote =
            !arrived && (state_.met_asymptote || trouble.kind == Kind::asymptote);
        if (!session_.options.recover || arrived || state_.way == most_ways ||
            !step_.jump(start_, 0, start_)) {
            return false;
        }
        ++state_.way;
        begin_way(state_.way == most_ways ? last_patience : 1);
        modes_.forget();
        modes_.distrust_symmetries(infinity);
        if (session_.options.refresh_rule() != Refresh::never) {
            session_.build_metric();
        }
        if (state_.way < most_ways) {
            choose_way();
        }
        return true;
    }

    void choose_way() {
        const Index first = std::max<Index>(session_.index - 1, 0);
        modes_.move_to(session_.x());
        track(first + recovery_modes, 1);
        const Index count = std::min(recovery_modes, modes_.count() - first);
        if (count <= 0) {
            return;
        }
        const ConstBlock choices = modes_.vectors().columns(first, count);
        const Out direction = session_.inner.scratch();
        if (const Index turn = state_.way - 1; turn < 2 * count) {
            // Downhill first: the natural way has already been up the first mode's slope.
            const double slope = session_.space.dot(choices.col(turn / 2), session_.gradient());
            session_.space.scale((slope > 0) == (turn % 2 == 0) ? -1 : 1, choices.col(turn / 2),
                                 direction);
        } else {
            modes_.randomize(direction);
            const SmallVector mixture = gram(session_.space, inputs(choices), inputs(direction));
            combine(session_.space, inputs(choices), mixture.normalized(), outputs(direction));
        }
        if (session_.index > 0 && modes_.values()[first] > 0) {
            follow(direction, true);
        } else if (step_.jump(start_, state_.way * step_.state.first_radius, direction)) {
            // There is no curvature left to turn, so the start itself has moved.
            begin_way(1);
        }
    }

    Modes& modes_;
    TrustStep step_;
    Watchdog watchdog_;
    State state_;
    Vector start_;
    Vector lead_;
};

}  // namespace

std::unique_ptr<Driver> make_adaptive_driver(Session& session) {
    return std::make_unique<AdaptiveDriver>(session);
}

}  // namespace phisd
