// The strategy for a system without an energy. docs/equilibria.md describes it.
#include "search/dynamics/implicit_step.hpp"
#include "search/step_strategy.hpp"

#include <fmt/format.h>

#include <numbers>

namespace phisd {

namespace {

/// The second attempt seeks any index from the start. Later ones begin at random around it, this
/// many lengths away, and every other one seeks any index too.
constexpr Index most_dynamics_attempts = 24;
constexpr std::array restart_distances{0.5, 30.0};

/// An attempt ends after so many steps that have not halved its residual. The first gets more, as a
/// front may have far to travel.
constexpr Index first_patience = 200;
constexpr Index later_patience = 40;
/// Or sooner, if such a window of steps ends near its start for the length of its path.
constexpr Index orbit_window = 12;
constexpr double orbit_reach = 0.25;

/// The search has run away this many extents from the start, if a sign is wrong; and in any case at
/// the second number.
constexpr double wrong_horizon = 1e4;
constexpr double dynamics_horizon = 1e12;

/// This many steps with no new low, within this many times the rounding floor, are a stall.
constexpr Index idle_dynamics_steps = 3;
constexpr double dynamics_floor_margin = 10;

/// A step under this share of the first radius that has not lowered the residual much, with a wrong
/// sign, is on a plane of symmetry or beside an equilibrium of another index.
constexpr double creeping_share = 0.01;

class DynamicsStrategy final : public StepStrategy {
public:
    DynamicsStrategy(Iterate& iterate, MetricUpkeep& metric, Hessian& jacobian,
                     const SearchOptions& options, Index index)
        : iterate_(iterate),
          metric_(metric),
          jacobian_(jacobian),
          options_(options),
          index_(index) {}

    void begin() override {
        start_ = iterate_.x();
        jacobian_.move_to(start_);
        require_room(jacobian_, index_);
        begin_leg();
        step_.modes().seed(options_.v0);
        if (options_.lead) {
            step_.follow(*options_.lead);
        }
    }

    void archive(Archive& archive) override {
        archive.vector("dynamics.start", start_);
        archive("dynamics.attempt", attempt_);
        archive("dynamics.wrong_visits", wrong_visits_);
        archive("dynamics.any_index", any_index_);
        archive("dynamics.met_asymptote", met_asymptote_);
        archive("dynamics.polishes", polishing.rounds);
        archive("dynamics.polish_target", polishing.target);
        archive("dynamics.remaining", polishing.remaining);
        archive("dynamics.mark", watch_.mark);
        archive("dynamics.stale_steps", watch_.stale_steps);
        archive("dynamics.path_length", watch_.path_length);
        archive("dynamics.creeping_steps", watch_.creeping_steps);
        archive.vector("dynamics.window_start", watch_.window_start);
        require_intact(!start_.empty() && !watch_.window_start.empty());
        step_.archive(archive);
    }

    [[nodiscard]] double trust_radius() const override { return step_.radius(); }
    [[nodiscard]] double lowest_eigenvalue() const override {
        return step_.estimates() ? step_.estimates()->lowest : not_known;
    }
    [[nodiscard]] std::string tried() const override {
        return attempt_ > 0 ? fmt::format(", in {} attempts", attempt_ + 1) : "";
    }

    void keep_metric() override {
        metric_.keep(iterate_.x(), iterate_.steps(),
                     step_.is_dense() ? Refresh::never : options_.refresh_rule(),
                     step_.estimates());
    }

    bool is_ready_for_check() override { return !step_.directed(); }
    Knowledge knowledge() override { return {Columns(step_.modes().vectors())}; }

    bool accepts(const Ending& verdict) override {
        const Spectrum& spectrum = *verdict.spectrum;
        if (!spectrum.near()) {
            failure_ = asymptote();
        } else if (options_.recover &&
                   (verdict.status == Status::wrong_index || has_wrong_parity(spectrum))) {
            leave(spectrum.modes.view(), spectrum.count(Sign::negative));
        } else {
            return true;
        }
        return false;
    }

    std::optional<Failure> check_progress() override { return std::exchange(failure_, {}); }

    std::optional<Failure> step() override {
        // The check has the last word on the signs, and is helped by coming nearer.
        const bool any = any_index_ || polishing.rounds > 0;
        ImplicitStep::Taken taken;
        const double before = iterate_.gradient_norm();
        if (auto failure = step_.take(
                any ? step_.any_index(index_) : ImplicitStep::Range{index_, index_}, taken)) {
            return at_rounding_floor().value_or(*failure);
        }
        const bool creeps = taken.wrong_rate > 0 && !any && options_.recover &&
                            taken.length < creeping_share * step_.first_radius() &&
                            iterate_.gradient_norm() <= before;
        watch_.creeping_steps = creeps ? watch_.creeping_steps + 1 : 0;
        any_index_ = any_index_ || watch_.creeping_steps >= idle_dynamics_steps;
        return watch(taken);
    }

    std::optional<Ending> recover(const Failure& failure) override {
        const bool arrived =
            at_rounding_floor().has_value() && failure.kind == Failure::Kind::floor;
        met_asymptote_ = !arrived && (met_asymptote_ || failure.kind == Failure::Kind::asymptote);
        if (!options_.recover || arrived || (polishing.rounds > 0 && !met_asymptote_) ||
            !restart()) {
            return give_up(met_asymptote_ ? asymptote() : failure, arrived);
        }
        return std::nullopt;
    }

private:
    /// Of one leg of an attempt: from its start, or from an equilibrium that it has left.
    struct Watch {
        double mark = infinity;  ///< The gradient's norm when it last halved.
        Index stale_steps = 0;
        Index creeping_steps = 0;
        double path_length = 0;  ///< Within the window.
        Vector window_start;
    };

    void begin_leg() {
        polishing = {};
        watch_ = {.window_start = iterate_.x()};
        step_.reset();
    }

    /// A pair on the axis would change the index by two, whichever side it belongs to.
    [[nodiscard]] bool has_wrong_parity(const Spectrum& spectrum) const {
        return spectrum.complete && (index_ - spectrum.count(Sign::negative)) % 2 != 0 &&
               std::ranges::all_of(spectrum.eigenvalues, [](const Spectrum::Eigenvalue& each) {
                   return each.sign != Sign::unsettled || std::abs(each.imaginary) > each.error;
               });
    }

    /// Sets out from an equilibrium of another index, along a mixture of its wrong modes.
    void leave(ConstBlock modes, Index unstable) {
        const bool climb = unstable < index_;
        const Index first = std::min({unstable, index_, modes.cols - 1});
        const Index count = climb ? modes.cols - first : std::max<Index>(unstable - first, 1);
        Vector direction(space_.size());
        jacobian_.draw(direction);
        const std::vector<const double*> wrong = inputs(modes.columns(first, count));
        combine(space_, wrong, gram(space_, wrong, inputs(direction)), outputs(direction));
        if (climb && options_.v0.cols() > 0 && attempt_ + wrong_visits_ == 0) {
            space_.copy(options_.v0.col(std::min(index_, options_.v0.cols()) - 1), direction);
        }
        begin_leg();
        any_index_ = false;
        step_.follow({std::move(direction), climb});
        if (++wrong_visits_ > most_wrong_visits) {
            failure_ = too_many_wrong_visits();
        }
    }

    bool restart() {
        if (attempt_ + 1 == most_dynamics_attempts) {
            return false;
        }
        ++attempt_;
        jacobian_.symmetry_limit = infinity;
        jacobian_.move_to(start_);
        Vector direction(space_.size());
        jacobian_.draw(direction);
        // With many unknowns, noise would be all stiff modes.
        for (int pass = 0; pass < 2 && !step_.is_dense(); ++pass) {
            const Vector rough = direction;
            metric_.preconditioner().solve(rough, direction);
            jacobian_.project(direction);
        }
        // Multiples of the golden ratio fill the range evenly.
        const double share = std::fmod(std::numbers::phi * static_cast<double>(attempt_ - 2), 1.0);
        const double lengths =
            restart_distances[0] * std::pow(restart_distances[1] / restart_distances[0], share);
        const double t = lengths * iterate_.objective.problem.length() / space_.max_norm(direction);
        if (!iterate_.jump(start_, attempt_ == 1 ? 0 : t, direction)) {
            iterate_.jump(start_, 0, start_);
        }
        if (!step_.is_dense() && options_.refresh_rule() != Refresh::never) {
            metric_.build(iterate_.x(), iterate_.steps());
        }
        wrong_visits_ = 0;
        any_index_ = attempt_ % 2 == 1;
        begin_leg();
        step_.modes().seed({});
        return true;
    }

    std::optional<Failure> watch(const ImplicitStep::Taken& taken) {
        const double extents = space_.distance(iterate_.x(), start_) / iterate_.objective.extent();
        if (std::optional<std::string> why = iterate_.passed_bound()) {
            return Failure{Failure::Kind::runaway, *why};
        }
        if (extents > (taken.wrong_rate > 0 ? wrong_horizon : dynamics_horizon)) {
            return Failure{Failure::Kind::runaway, "the search ran away"};
        }
        if (step_.directed() || iterate_.gradient_norm() < watch_.mark / 2) {
            watch_.mark = step_.directed() ? infinity : iterate_.gradient_norm();
            watch_.stale_steps = 0;
        } else if (++watch_.stale_steps >= idle_dynamics_steps && at_rounding_floor() &&
                   taken.length < creeping_share * step_.first_radius()) {
            return at_rounding_floor();
        }
        watch_.path_length += taken.length;
        if (watch_.stale_steps % orbit_window == 0) {
            if (watch_.stale_steps > 0 && space_.distance(iterate_.x(), watch_.window_start) <=
                                              orbit_reach * watch_.path_length) {
                return Failure{Failure::Kind::cycle, "the search went round in circles"};
            }
            watch_.window_start = iterate_.x();
            watch_.path_length = 0;
        }
        if (watch_.stale_steps >
            (attempt_ + wrong_visits_ == 0 ? first_patience : later_patience)) {
            return Failure{Failure::Kind::cycle, "the residual stopped falling"};
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<Failure> at_rounding_floor() const {
        const double rounding = jacobian_.gradient_floor;
        if (iterate_.gradient_norm() > dynamics_floor_margin * rounding) {
            return std::nullopt;
        }
        return Failure{Failure::Kind::floor,
                       fmt::format("the right-hand side is at its rounding floor, about {:.0e}",
                                   iterate_.objective.problem.traits().residual_weight * rounding)};
    }

    [[nodiscard]] Ending give_up(const Failure& failure, bool arrived) const {
        if (failure.kind == Failure::Kind::not_finite) {
            throw PluginError(failure.message);
        }
        const bool diverged =
            failure.kind == Failure::Kind::runaway || failure.kind == Failure::Kind::asymptote;
        return {diverged ? Status::diverged : Status::stalled,
                fmt::format("{}{}; the least residual was {:.2e} against {:g}{}", failure.message,
                            tried(), iterate_.best_residual(), options_.tolerance,
                            arrived ? ""
                                    : "; there may be no equilibrium of this index here: try "
                                      "another start or index")};
    }

    Iterate& iterate_;
    MetricUpkeep& metric_;
    Hessian& jacobian_;
    const SearchOptions& options_;
    const Index index_;
    Space& space_ = jacobian_.space;
    ImplicitStep step_{iterate_, jacobian_, metric_.preconditioner()};
    Vector start_;
    Index attempt_ = 0;
    Index wrong_visits_ = 0;
    bool any_index_ = false;
    bool met_asymptote_ = false;  ///< In any attempt: then the least residual proves nothing.
    Watch watch_;
    std::optional<Failure> failure_;  ///< Shown by the index check.
};

}  // namespace

std::unique_ptr<StepStrategy> make_dynamics_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& jacobian,
                                                     const SearchOptions& options, Index index) {
    return std::make_unique<DynamicsStrategy>(iterate, metric, jacobian, options, index);
}

}  // namespace phisd
