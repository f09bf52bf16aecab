// The strategy for a system without an energy. docs/equilibria.md describes it.
#include "search/dynamics/orbit_watch.hpp"
#include "search/step_strategy.hpp"
#include "verify/jacobian/jacobian_errors.hpp"

#include <fmt/format.h>

#include <numbers>

namespace phisd {

namespace {

/// The second attempt seeks any index from the start. Later ones begin at random around it, this
/// many lengths away, and every other one seeks any index too: by Newton's method and
/// by the dynamics in turn.
constexpr Index most_dynamics_attempts = 24;
constexpr std::array restart_distances{0.5, 30.0};

/// When an attempt has failed, a Jacobian that is off by this share gives way to differences.
constexpr double distrusted_share = 1e-3;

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
        archive("dynamics.distrusts_jacobian", distrusts_jacobian_);
        require_intact(!start_.empty());
        watch_.archive(archive);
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
        if (!spectrum.near() || (spectrum.without_sign() > 0 && watch_.fades(start_))) {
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
        const bool damped = attempt_ % 4 == 1 && wrong_visits_ == 0 && polishing.rounds == 0;
        const auto range =
            any ? step_.any_index(index_, damped) : ImplicitStep::Range{index_, index_};
        const double before = iterate_.gradient_norm();
        ImplicitStep::Taken taken;
        jacobian_.by_differences = distrusts_jacobian_;
        const std::optional<Failure> failure = step_.take(range, taken);
        jacobian_.by_differences = false;
        if (failure) {
            return watch_.at_rounding_floor().value_or(*failure);
        }
        watch_.note(taken, before);
        any_index_ = any_index_ || (options_.recover && watch_.creeps());
        return watch_.check(taken, start_, attempt_ + wrong_visits_ == 0);
    }

    std::optional<Ending> recover(const Failure& failure) override {
        const bool arrived =
            watch_.at_rounding_floor().has_value() && failure.kind == Failure::Kind::floor;
        const bool polished = polishing.rounds > 0;
        const bool faded =
            failure.kind == Failure::Kind::asymptote || (polished && watch_.fades(start_));
        met_asymptote_ = faded || (met_asymptote_ && !arrived && !polished);
        if (!options_.recover || ((arrived || polished) && !faded) || !restart()) {
            return give_up(met_asymptote_ ? asymptote() : failure, arrived && !faded);
        }
        return std::nullopt;
    }

private:
    void begin_leg() {
        polishing = {};
        watch_.reset();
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

    void test_jacobian() {
        Problem& problem = iterate_.objective.problem;
        const double step = problem.difference_step();
        jacobian_.move_to(iterate_.x(), iterate_.gradient());
        const double mismatch = measure_jacobian_errors(iterate_.point(), jacobian_).mismatch;
        distrusts_jacobian_ = mismatch > distrusted_share * jacobian_.norm;
        if (jacobian_.gradient_noise.level() == 0) {
            problem.set_difference_step(step);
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
        if (attempt_ == 1 && !jacobian_.inexact()) {
            test_jacobian();
        }
        wrong_visits_ = 0;
        any_index_ = attempt_ % 2 == 1;
        begin_leg();
        step_.modes().seed({});
        return true;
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
    bool distrusts_jacobian_ = false;
    OrbitWatch watch_{iterate_, jacobian_, step_};
    std::optional<Failure> failure_;  ///< Shown by the index check.
};

}  // namespace

std::unique_ptr<StepStrategy> make_dynamics_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                     Hessian& jacobian,
                                                     const SearchOptions& options, Index index) {
    return std::make_unique<DynamicsStrategy>(iterate, metric, jacobian, options, index);
}

}  // namespace phisd
