// The search loop, for every method. docs/method.md describes it in the same order.
#include <phisd/core/measures.hpp>

#include "model/call_watch.hpp"
#include "model/counted.hpp"
#include "search/coarse/coarse_start.hpp"
#include "search/noise_watch.hpp"
#include "search/validation.hpp"
#include "verify/index_check.hpp"
#include "verify/unscaled.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

std::set<const Metric*> metrics_of(const Metric& metric, const SearchOptions& options) {
    std::set<const Metric*> metrics{&metric};
    for (const Stage& stage : options.stages) {
        metrics.insert(stage.metric != nullptr ? stage.metric : &metric);
    }
    return metrics;
}

/// What decides whether a search that has failed would fail again.
Vector decisive_options(const SearchOptions& options) {
    Vector numbers{options.tolerance, options.tau, options.bound.value_or(0),
                   static_cast<double>(options.sweeps),
                   static_cast<double>(options.refresh_rule())};
    for (const Stage& stage : options.stages) {
        numbers.insert(numbers.end(), {stage.eta, static_cast<double>(stage.refresh)});
    }
    return numbers;
}

/// What to do about a verdict that ends a search.
const char* advice(const Ending& verdict) {
    if (verdict.status == Status::converged || !verdict.spectrum->fault.empty()) {
        return "";
    }
    return verdict.spectrum->descent.empty() ? "; try another start, or another index"
                                             : "; try a start displaced that way";
}

class Search {
public:
    Search(Problem& problem, Metric& metric, const SearchOptions& options, const Observer& observer)
        : problem_(problem),
          options_(validated(options, problem, metric)),
          observer_(observer),
          first_metric_(metric),
          meter_(problem, metrics_of(metric, options)) {
        metric_.use(metric);
    }

    /// From `start`, or from a snapshot if there is one.
    Result run(In start, const Snapshot* earlier) {
        Ending ending;
        std::optional<Snapshot> kept;
        const bool one_rank = problem_.partition().ranks == 1;  // Others may miss a failure.
        if (survives(ending, [&] { earlier != nullptr ? load(*earlier) : begin(start); })) {
            const bool sound = survives(ending, [&] { ending = failed_ ? *failed_ : loop(); });
            if (Ending unsaved; options_.keep_snapshot && (sound || one_rank || stopped_)) {
                survives(sound ? ending : unsaved, [&] { kept = last_snapshot(ending); });
            }
            if (sound) {
                survives(ending, [&] { ending = in_own_units(check_unfinished(ending)); });
                if (Ending ignored;
                    ending.status == Status::converged && !options_.masses.empty()) {
                    survives(ignored, [&] { add_vibrations(*ending.spectrum); });
                }
            }
        } else if (options_.keep_snapshot && stopped_ && std::isfinite(iterate_.residual())) {
            kept = earlier != nullptr ? *earlier : snapshot_of_start();
        }
        return finish(std::move(ending), std::move(kept));
    }

    /// With no index, any will do.
    Result check_alone(In x, std::optional<Index> index) {
        Ending ending;
        survives(ending, [&] {
            validate_vector(problem_, x, "the point");
            iterate_.begin(x);
            if (iterate_.residual() > options_.tolerance) {
                ending = {Status::degenerate,
                          fmt::format("residual {:.2e} > {:g}, so this is no critical point",
                                      iterate_.residual(), options_.tolerance)};
                return;
            }
            iterate_.measure_units(!non_gradient_);
            metric_.build(iterate_.x(), 0);
            Spectrum spectrum = check({index_}, {});
            auto [status, reason] =
                verdict(spectrum, index.value_or(spectrum.count(Sign::negative)));
            ending =
                in_own_units({status,
                              fmt::format("residual {:.2e}{} {}", iterate_.residual(),
                                          status == Status::converged ? " and" : ", but", reason),
                              std::move(spectrum)});
        });
        return finish(std::move(ending), {});
    }

private:
    Ending loop() {
        while (true) {
            // 1. Record.
            if (std::optional<Ending> stop = record()) {
                return *stop;
            }
            // 2. Verify.
            if (within_tolerance() && strategy_->is_ready_for_check()) {
                if (!options_.check) {
                    return unverified();
                }
                strategy_->keep_metric();
                Ending verdict = verify({index_, may_polish(), may_push_off()});
                if (!polishes(verdict) && strategy_->accepts(verdict)) {
                    verdict.message += advice(verdict);
                    return verdict;
                }
            }
            // 3. Watch, and 4. step.
            if (std::optional<Ending> end =
                    adaptive_ ? noise_.check(target(), options_.tolerance) : std::nullopt) {
                return *end;
            }
            std::optional<Failure> failure = strategy_->check_progress();
            if (!failure) {
                strategy_->keep_metric();
                failure = strategy_->step();
            }
            // 5. Recover.
            if (std::optional<Ending> end = failure ? recover(*failure) : std::nullopt) {
                return *end;
            }
        }
    }

    /// Returns an ending if the observer or the step limit says to stop.
    std::optional<Ending> record() {
        before_step_.reset();
        const Progress progress{iterate_.record(strategy_->trust_radius(),
                                                strategy_->lowest_eigenvalue(), meter_.counts()),
                                iterate_.x(), objective_.plain(iterate_.gradient()),
                                [this] { return snapshot(); }};
        const bool goes_on = !objective_.space.any(observer_ && !observer_(progress));
        if (goes_on && iterate_.steps() < options_.step_limit()) {
            if (options_.keep_snapshot && (within_tolerance() || options_.max_calls)) {
                before_step_ = snapshot();
            }
            return std::nullopt;
        }
        return Ending{
            goes_on ? Status::max_iter : Status::interrupted,
            fmt::format("{} after {}{}, with residual {:.2e} against {:g}{}",
                        goes_on ? "the step limit was reached" : "interrupted",
                        counted(iterate_.steps(), "step", "steps"), strategy_->tried(),
                        iterate_.residual(), options_.tolerance,
                        goes_on ? "; raise the limit, or start nearer to the saddle" : "")};
    }

    [[nodiscard]] double target() const {
        return std::min(options_.tolerance, strategy_->polishing.target);
    }
    [[nodiscard]] bool within_tolerance() const { return iterate_.residual() <= target(); }

    [[nodiscard]] Ending unverified() const {
        return {Status::unverified,
                fmt::format("residual {:.2e} <= {:g}, but the index has not been checked",
                            iterate_.residual(), options_.tolerance)};
    }

    Spectrum check(const CheckOptions& options, const Knowledge& known) {
        check_metric_ = known.metric.value_or(metric_.preconditioner());
        objective_.curves = known.curves;
        Spectrum spectrum;
        iterate_.drop_trial();
        calls_.check(options_.check_observer, check_counts_, [&] {
            if (objective_.scaled()) {
                hessian_.move_to(iterate_.x());
                metric_.weigh(hessian_);
            }
            do {
                spectrum = check_.run(iterate_.point(), options, known.modes.view());
            } while (spectrum.without_sign() > 0 && iterate_.restore_length());
        });
        objective_.curves = nullptr;
        return spectrum;
    }

    Ending verify(const CheckOptions& options) {
        Spectrum spectrum = check(options, strategy_->knowledge());
        const auto [status, reason] = verdict(spectrum, index_);
        return {status,
                fmt::format("residual {:.2e} <= {:g}{} {}", iterate_.residual(), options_.tolerance,
                            status == Status::converged ? " and" : ", but", reason),
                std::move(spectrum)};
    }

    // The classic method stops at the tolerance, as published.
    [[nodiscard]] bool may_push_off() const { return adaptive_ && options_.recover; }
    [[nodiscard]] bool may_polish() const {
        return adaptive_ && strategy_->polishing.rounds < Polishing::most_rounds &&
               iterate_.gradient_norm() > 0;
    }

    bool polishes(const Ending& verdict) {
        Polishing& polishing = strategy_->polishing;
        const Spectrum& spectrum = *verdict.spectrum;
        if (!may_polish() || !spectrum.improvable || polishing.recedes(spectrum) ||
            (verdict.status == Status::wrong_index && may_push_off())) {
            return false;
        }
        polishing = {polishing.rounds + 1, Polishing::factor * iterate_.residual(),
                     spectrum.near() ? infinity : spectrum.remaining};
        return true;
    }

    std::optional<Ending> recover(const Failure& failure) {
        std::optional<Ending> end = strategy_->recover(failure);
        if (end && failure.kind == Failure::Kind::floor) {
            end->message += noise_.advice();
        }
        return end;
    }

    /// A search that ended otherwise may still stand on a critical point, or have passed one.
    Ending check_unfinished(Ending ending) {
        if (ending.spectrum || ending.status == Status::interrupted ||
            iterate_.best_residual() > options_.tolerance) {
            return ending;
        }
        const bool passed = iterate_.residual() > options_.tolerance;
        if (!options_.check) {
            return passed || ending.status == Status::diverged ? ending : unverified();
        }
        if (passed) {
            iterate_.return_to_best();
        }
        metric_.keep(iterate_.x(), iterate_.steps(), Refresh::never);
        Ending checked = verify({index_});
        const Spectrum& spectrum = *checked.spectrum;
        const bool flat = !spectrum.near() || spectrum.without_sign() > 0;
        const bool in_vain = passed && (!spectrum.near() ||
                                        (checked.status == Status::converged && !noise_.noise()));
        if (flat && (ending.status == Status::diverged || in_vain)) {
            return ending;  // Far down a fading slope, everything is flat.
        }
        if (passed && checked.status != Status::converged) {
            checked.message += "; after this point, " + ending.message;
        } else if (checked.status == Status::wrong_index && adaptive_ && options_.recover) {
            checked.message += "; " + ending.message;
        }
        return checked;
    }

    Ending in_own_units(Ending ending) {
        if (objective_.scaled() && ending.spectrum) {
            iterate_.use_plain_norm();
            calls_.check(options_.check_observer, check_counts_, [&] {
                hessian_.move_to(iterate_.x());
                restate(*ending.spectrum, hessian_, metric_.preconditioner(), modes_);
            });
        }
        return ending;
    }

    void add_vibrations(const Spectrum& spectrum) {
        const Index count = std::ssize(spectrum.eigenvalues) - spectrum.count(Sign::declared_zero);
        objective_.curves = strategy_->knowledge().curves;
        calls_.check(options_.check_observer, check_counts_,
                     [&] { check_.add_vibrations(options_.masses, count, vibrations_); });
    }

    Result finish(Ending ending, std::optional<Snapshot> snapshot) {
        const bool broken =
            ending.status == Status::plugin_error || ending.status == Status::bad_input;
        Result result = iterate_.release(!ending.spectrum);
        result.status = ending.status;
        result.message = std::move(ending.message);
        if (Ending ignored; !broken && (ending.spectrum || ending.status == Status::unverified)) {
            survives(ignored,
                     [&] { result.multipliers = lagrange_multipliers(problem_, result.x); });
        }
        result.counts = meter_.counts();
        result.check_counts = check_counts_;
        result.seconds = meter_.seconds();
        result.noise = noise_.noise();
        coarse_.report(result);
        result.squared_frequencies = std::move(vibrations_.values);
        result.normal_modes = std::move(vibrations_.modes);
        if (ending.spectrum) {
            report(std::move(*ending.spectrum), result);
            result.unresolved =
                !broken && is_unresolved(problem_, result.x, result.residual, result.eigenvalues);
        }
        result.snapshot = std::move(snapshot);
        if (Ending failure;
            !result.x.empty() && (problem_.partition().ranks == 1 || !broken) &&
            !survives(failure, [&] { result.energy = problem_.energy(result.x); }) && !broken) {
            result.status = failure.status;
            result.message = failure.message;
        }
        return result;
    }

    /// Runs `part`, and turns a failure into the search's ending. Bad input is thrown instead, and
    /// so is a lack of memory while there is no step to lose.
    bool survives(Ending& ending, const std::function<void()>& part) {
        try {
            part();
            return true;
        } catch (const Error& error) {
            const bool worth_keeping = dynamic_cast<const OutOfMemory*>(&error) != nullptr &&
                                       iterate_.steps() > 0 && problem_.partition().ranks == 1;
            if (error.status == Status::bad_input && !worth_keeping) {
                throw;
            }
            stopped_ = dynamic_cast<const Stopped*>(&error) != nullptr;
            ending = {error.status, fmt::format("{} (step {})", error.what(), iterate_.steps())};
            return false;
        }
    }

    // ---- Beginning, saving and resuming ----

    void choose_strategy(bool secant_allowed) {
        if (!adaptive_) {
            strategy_ =
                make_classic_strategy(iterate_, metric_, hessian_, random_, options_, index_);
        } else if (non_gradient_) {
            strategy_ = make_dynamics_strategy(iterate_, metric_, hessian_, options_, index_);
        } else if (secant_allowed && uses_secants(options_, problem_)) {
            strategy_ = make_secant_strategy(iterate_, metric_, random_, options_, index_);
        } else {
            strategy_ = make_adaptive_strategy(iterate_, metric_, hessian_, modes_, cg_, coarse_,
                                               options_, index_);
        }
    }

    void begin(In start) {
        validate_vector(problem_, start, "the start");
        iterate_.begin(start);
        if (adaptive_ && !non_gradient_ && iterate_.residual() > options_.tolerance) {
            coarse_.find(first_metric_, modes_, meter_, options_);
        }
        if (!coarse_.trusted()) {
            iterate_.measure_units(adaptive_ && !non_gradient_ && !options_.lead);
            modes_.seed(options_.v0);
        }
        choose_strategy(true);
        strategy_->begin();
    }

    void load(const Snapshot& snapshot) {
        Archive stored(snapshot, problem_.size());
        if (Vector start; stored.has("unbegun")) {
            archive_index(stored);
            stored.vector("x", start);
            begin(start);
            return;
        }
        choose_strategy(stored.has("secant.radius"));
        archive(stored);
        if (Vector decisive; stored.has("ending.options")) {
            stored("ending.options", decisive);
            if (decisive == decisive_options(options_)) {
                stored("ending.status", failed_.emplace().status);
                stored("ending.message", failed_->message);
            }
        }
    }

    Snapshot snapshot() {
        Snapshot saved;
        Archive to_save(&saved);
        archive(to_save);
        return saved;
    }

    /// Of a search that was stopped while it measured its units.
    Snapshot snapshot_of_start() {
        Snapshot saved;
        Archive to_save(&saved);
        Vector start = iterate_.x();
        bool unbegun = true;
        archive_index(to_save);
        to_save.vector("x", start);
        to_save("unbegun", unbegun);
        return saved;
    }

    /// A search that ended within a check or a step resumes from before it, and so repeats it
    /// exactly. One that has failed cannot go back to its last step, so its snapshot holds its
    /// ending.
    Snapshot last_snapshot(Ending& ending) {
        Snapshot saved = before_step_ ? std::move(*before_step_) : snapshot();
        if (!before_step_ &&
            (ending.status == Status::stalled || ending.status == Status::diverged)) {
            Vector decisive = decisive_options(options_);
            Archive to_save(&saved);
            to_save("ending.options", decisive);
            to_save("ending.status", ending.status);
            to_save("ending.message", ending.message);
        }
        return saved;
    }

    void archive_index(Archive& archive) const {
        Index index = index_;
        archive("index", index);
        if (index != index_) {
            throw BadInput(
                fmt::format("the checkpoint is of a search for index {}, not {}", index, index_));
        }
    }

    void archive(Archive& archive) {
        Counts spent = meter_.counts();
        archive_index(archive);
        strategy_->archive(archive);
        iterate_.archive(archive);
        modes_.archive(archive);
        hessian_.archive(archive);
        check_.archive(archive);
        noise_.archive(archive);
        coarse_.archive(archive);
        metric_.archive(archive);
        for (const auto& [name, counts] :
             {std::pair("counts", &spent), {"check_counts", &check_counts_}}) {
            archive(std::string(name) + ".gradients", counts->gradients);
            archive(std::string(name) + ".hessian_products", counts->hessian_products);
            archive(std::string(name) + ".metric_solves", counts->metric_solves);
            archive(std::string(name) + ".metric_builds", counts->metric_builds);
        }
        meter_.set_counts(spent);  // Getting back to where the search stood is not counted.
    }

    Problem& problem_;
    const SearchOptions options_;
    const Observer& observer_;
    Metric& first_metric_;
    const Index index_ = options_.index.value_or(0);
    const bool adaptive_ = options_.method == Method::adaptive;
    /// Such a system gets no scales, which would change its dynamics, and no coarse grid.
    const bool non_gradient_ = problem_.traits().non_gradient;
    Meter meter_;
    CallWatch calls_{problem_, meter_, options_.max_calls};
    Objective objective_{problem_};
    Iterate iterate_{objective_, options_};
    MetricUpkeep metric_{objective_, meter_, index_, index_ + 3};  // A solve a mode, and two more.
    Hessian hessian_{objective_, options_.seed};
    RandomVectors random_{options_.seed};
    Modes modes_{hessian_, random_};
    DeflatedCg cg_{hessian_};
    Preconditioner check_metric_;
    IndexCheck check_{hessian_, check_metric_, modes_, cg_};
    NoiseWatch noise_{iterate_, hessian_};
    CoarseStart coarse_{iterate_};
    std::unique_ptr<StepStrategy> strategy_;
    Counts check_counts_;
    Vibrations vibrations_;
    bool stopped_ = false;  ///< Between two calls, by the limit on them or by the user.
    std::optional<Snapshot> before_step_;
    std::optional<Ending> failed_;  ///< How the run that is resumed had already ended.
};

}  // namespace

Result search(Problem& problem, Metric& metric, In start, const SearchOptions& options,
              const Observer& observer) {
    return Search(problem, metric, options, observer).run(start, nullptr);
}

Result verify(Problem& problem, Metric& metric, In x, const VerifyOptions& options) {
    const SearchOptions all{
        .index = options.index.value_or(0),
        .tolerance = options.tolerance.value_or(std::numeric_limits<double>::max()),
        .seed = options.seed,
        .max_calls = options.max_calls,
        .check_observer = options.observer};
    return Search(problem, metric, all, {}).check_alone(x, options.index);
}

Result resume(Problem& problem, Metric& metric, const Snapshot& snapshot,
              const SearchOptions& options, const Observer& observer) {
    return Search(problem, metric, options, observer).run({}, &snapshot);
}

}  // namespace phisd
