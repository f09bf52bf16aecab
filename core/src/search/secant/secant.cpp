// The strategy for costly gradients and no Hessian: up the lowest modes of a secant model and down
// the rest, one gradient call a step.
#include "model/molecule/force_field.hpp"
#include "search/secant/model_step.hpp"
#include "search/step_strategy.hpp"

#include <fmt/format.h>

namespace phisd {

namespace secant {

namespace {

// Strides, paths and drifts are in units of the problem's length.

/// A strained start has modes that say nothing of the saddle's. So the search first goes downhill,
/// until the slope has fallen to this share or the steps are this short.
constexpr double relaxed_slope = 0.04;
constexpr double relaxed_stride = 0.004;
/// Or until it meets a curvature under this many stiffnesses.
constexpr double soft_curvature = 0.1;

/// The model is replaced after this drift, or after relaxing has changed the stiff modes this much.
constexpr double most_drift = 0.3;
constexpr double most_relaxing_drift = 0.06;

/// The modes are probed again after a path this long, or this many steps with too few negative.
constexpr double probe_path = 0.1;
constexpr double internal_probe_path = 0.4;
constexpr Index probe_steps = 2;

/// Steps allowed without halving the least residual: enough to climb several lengths.
constexpr Index patience = 80;
constexpr Index internal_patience = 40;
/// A fit costs the cube of this.
constexpr Index most_secants = 200;

/// Restarts, and the width in lengths by which each perturbs the start more than the last.
constexpr Index most_secant_restarts = 8;
constexpr double restart_width = 0.06;
/// A length that is only a guess may have held the steps back. Then this many restarts raise it.
constexpr Index longer_restarts = 3;
constexpr double length_growth = 3;
/// A search whose steps stay under this many lengths has arrived, and another would fare no better.
constexpr double arrived_stride = 1e-9;

/// Beyond this many unknowns the dense algebra of internal coordinates takes seconds a step.
constexpr Index most_internal_unknowns = 450;

bool steps_in_internal_coordinates(Iterate& iterate, const SearchOptions& options) {
    Problem& problem = iterate.objective.problem;
    if (options.coordinates != Coordinates::automatic) {
        return options.coordinates == Coordinates::internal;
    }
    return problem.traits().has_atoms && problem.partition().ranks == 1 && !iterate.x().empty() &&
           problem.size() <= most_internal_unknowns && !iterate.objective.geometry.has_mass() &&
           molecule::has_covalent_bond(problem.atoms(iterate.x()));
}

class SecantStrategy final : public StepStrategy {
public:
    SecantStrategy(Iterate& iterate, MetricUpkeep& metric, RandomVectors& random,
                   const SearchOptions& options, Index index)
        : iterate_(iterate),
          metric_(metric),
          options_(options),
          index_(index),
          model_(iterate, metric.preconditioner(), random,
                 steps_in_internal_coordinates(iterate, options)),
          random_(random) {}

    void begin() override {
        for (const auto& [first, second] : options_.bonds) {
            const Index count = std::ssize(iterate_.objective.problem.atoms(iterate_.x()).fixed);
            if (first == second || std::min(first, second) < 0 ||
                std::max(first, second) >= count) {
                throw BadInput(fmt::format("bond {}-{} must join two of the atoms 0 to {}", first,
                                           second, count - 1));
            }
        }
        start_ = iterate_.x();
        begin_attempt();
    }

    void archive(Archive& archive) override {
        archive.vector("secant.refuge", start_);
        if (archive.has("secant.restarts")) {
            archive("secant.restarts", restarts_);
            archive("secant.wrong_points", wrong_points_);
            archive("secant.met_asymptote", met_asymptote_);
        }
        archive("secant.mark", progress_residual_);
        archive("secant.mark_step", progress_step_);
        archive("secant.polishings", polishing.rounds);
        archive("secant.polish_target", polishing.target);
        if (archive.has("secant.remaining")) {
            archive("secant.remaining", polishing.remaining);
        }
        archive("secant.relaxing", relaxing_);
        archive("secant.first_slope", first_slope_);
        archive("secant.probes", probes_);
        archive("secant.steps_since_probe", steps_since_probe_);
        archive("secant.path_since_probe", path_since_probe_);
        archive("secant.curvature", curvature_);
        archive("secant.push", push_);
        archive("secant.lowest", lowest_);
        step_.archive(archive);
        model_.archive(archive);
    }

    [[nodiscard]] double trust_radius() const override { return step_.radius(); }
    [[nodiscard]] double lowest_eigenvalue() const override { return lowest_; }

    [[nodiscard]] std::string tried() const override {
        return restarts_ == 0
                   ? ""
                   : fmt::format(" (in {} attempts, from the start and beside it)", restarts_ + 1);
    }

    /// The metric is rebuilt only with the model.
    void keep_metric() override { metric_.keep(iterate_.x(), iterate_.steps(), Refresh::never); }

    /// Unless the k lowest curvatures are negative, the next step pushes off instead.
    bool is_ready_for_check() override {
        if (options_.recover && !near_a_saddle()) {
            keep_metric();
            failure_ = guarded([this] {
                update_model(true);
                if (steps_since_probe_ > 0) {
                    probe();
                }
            });
            push_ = !near_a_saddle();
        }
        return !failure_ && (!options_.recover || near_a_saddle());
    }

    Knowledge knowledge() override {
        Knowledge known{.modes = Columns(space_.size(), 0)};
        if (!model_.anchored() || guarded([this] { model_.fit(); })) {
            return known;
        }
        for (Index i = 0; i < std::min(index_, model_.modes().values.size()); ++i) {
            const Vector mode = model_.subspace.displacement(model_.modes().vectors.col(i));
            known.modes.values.insert(known.modes.values.end(), mode.begin(), mode.end());
        }
        known.metric = {metric_.preconditioner().name, [this](ConstBlock b, Block out) {
                            for (Index j = 0; j < b.cols; ++j) {
                                model_.solve(b.col(j), out.col(j));
                            }
                        }};
        known.curves = model_.internal() ? &model_ : nullptr;
        return known;
    }

    bool accepts(const Ending& verdict) override {
        const Spectrum& spectrum = *verdict.spectrum;
        if (!spectrum.fault.empty() || !options_.recover) {
            return true;
        }
        // A molecule with a flat mode where it should climb has come apart.
        const bool apart = model_.internal() && verdict.status == Status::degenerate &&
                           spectrum.count(Sign::negative) < index_;
        if (!spectrum.near() || spectrum.modes.cols() == 0 || apart) {
            failure_ = asymptote();
        } else if (verdict.status != Status::wrong_index) {
            return !turns_rotor(spectrum);
        } else if (++wrong_points_ > most_wrong_visits) {
            failure_ = too_many_wrong_visits();
        } else {
            failure_ = guarded([&] { prepare_to_leave(spectrum); });
        }
        return false;
    }

    std::optional<Failure> check_progress() override {
        if (near_a_saddle() && iterate_.residual() < progress_residual_ / 2) {
            progress_residual_ = iterate_.residual();
            progress_step_ = iterate_.steps();
        }
        const Index steps_allowed = model_.internal() ? internal_patience : patience;
        if (!failure_ && iterate_.steps() - progress_step_ > steps_allowed) {
            return Failure{Failure::Kind::cycle,
                           fmt::format("{} steps did not halve the residual", steps_allowed)};
        }
        return failure_;
    }

    std::optional<Failure> step() override {
        return guarded([this] {
            update_model(false);
            const Vector softest = model_.subspace.displacement(model_.modes().vectors.col(0));
            lowest_ = model_.modes().values[0] / space_.dot(softest, softest);
            if (turn_.empty()) {
                step_.take(frame_size(), std::exchange(push_, false));
            } else {
                step_.take_along(std::exchange(turn_, {}));
            }
            ++steps_since_probe_;
            path_since_probe_ += step_.stride();
        });
    }

    /// Goes back to a perturbation of the start.
    std::optional<Ending> recover(const Failure& failure) override {
        using Kind = Failure::Kind;
        met_asymptote_ = met_asymptote_ || failure.kind == Kind::asymptote;
        const bool arrived = failure.kind != Kind::asymptote && failure.kind != Kind::wrong_index &&
                             step_.stride() < arrived_stride;
        if (options_.recover && !arrived && restarts_ < most_secant_restarts) {
            Vector offset(start_.size());
            random_.next(space_, offset);
            OrthonormalBasis declared;
            iterate_.objective.zero_modes(start_, declared);
            project_out(space_, declared.vectors(), offset);
            iterate_.objective.geometry.project(space_, start_, offset);
            Problem& problem = iterate_.objective.problem;
            if (++restarts_ <= longer_restarts && !(problem.traits().length > 0) &&
                step_.is_at_largest_radius()) {
                problem.set_length(length_growth * length());
            }
            if (iterate_.jump(start_, restart_width * length() * restarts_, offset)) {
                begin_attempt();
                return std::nullopt;
            }
        }
        if (failure.kind == Kind::not_finite) {
            throw PluginError(failure.message);
        }
        const bool diverged = met_asymptote_ && !arrived;
        return Ending{
            diverged ? Status::diverged : Status::stalled,
            fmt::format(
                "{}{}; the least residual was {:.2e} against {:g}{}",
                arrived    ? "the steps are lost in the gradient's rounding or noise"
                : diverged ? asymptote().message
                           : failure.message,
                tried(), iterate_.best_residual(), options_.tolerance,
                arrived ? "" : "; try a start nearer to the saddle, or a guess at its mode")};
    }

private:
    std::optional<Failure> guarded(const std::function<void()>& work) {
        try {
            work();
            return std::nullopt;
        } catch (const Breakdown& breakdown) {
            if (breakdown.evaluation != Evaluation::ok) {
                return dead_end(breakdown.evaluation, iterate_.objective.problem);
            }
            return Failure{Failure::Kind::cycle, breakdown.what()};
        }
    }

    /// A strained start relaxes first, unless there is a guess at its modes, or a model Hessian to
    /// find them with. Relaxing may lose them, as when a bond that is breaking snaps back.
    void begin_attempt() {
        model_.forget();
        failure_.reset();
        polishing = {};
        relaxing_ = !model_.internal() && !has_guess() && !has_hessian();
        push_ = false;
        progress_residual_ = infinity;
        progress_step_ = iterate_.steps();
        probes_ = wrong_points_ = steps_since_probe_ = 0;
        path_since_probe_ = curvature_ = 0;
        step_.reset();
    }

    [[nodiscard]] bool has_guess() const {
        return index_ > 0 && (options_.v0.cols() > 0 || !options_.bonds.empty());
    }
    [[nodiscard]] bool has_hessian() const {
        return restarts_ == 0 && options_.hessian0.cols() > 0;
    }

    void begin_model() {
        model_.begin(0, has_hessian() ? options_.hessian0.view() : ConstBlock());
        step_.reset();
        first_slope_ = model_.gradient().norm();
        for (Index j = 0; index_ > 0 && j < options_.v0.cols(); ++j) {
            model_.guess_direction(options_.v0.col(j));
        }
        for (std::size_t j = 0; index_ > 0 && j < options_.bonds.size(); ++j) {
            model_.guess_bond(options_.bonds[j][0], options_.bonds[j][1]);
        }
        if (index_ > 0 && model_.internal() && !has_guess() && !has_hessian()) {
            model_.guess_from_structure();
        }
    }

    /// A group that turns almost freely may stand where its curvature has no sign. That is no
    /// property of the saddle, so the next step turns it.
    bool turns_rotor(const Spectrum& spectrum) {
        const auto unsettled =
            std::ranges::find(spectrum.eigenvalues, Sign::unsettled, &Spectrum::Eigenvalue::sign);
        if (!model_.internal() || unsettled == spectrum.eigenvalues.end() ||
            spectrum.count(Sign::negative) != index_ || ++wrong_points_ > most_wrong_visits) {
            return false;
        }
        const In mode = spectrum.modes.col(unsettled - spectrum.eigenvalues.begin());
        turn_ = spectrum.descent;
        if (turn_.empty()) {
            turn_.resize(mode.size());
            space_.scale(space_.dot(mode, iterate_.gradient()) > 0 ? -1 : 1, mode, turn_);
        }
        polishing = {};
        progress_residual_ = infinity;
        return true;
    }

    /// The model learns the modes whose curvature the check has found to have the wrong sign.
    void prepare_to_leave(const Spectrum& spectrum) {
        if (!model_.anchored()) {
            model_.begin(0);
        }
        model_.fit();
        const Index count = std::max(index_, spectrum.count(Sign::negative));
        for (Index j = 0; j < spectrum.modes.cols(); ++j) {
            if (spectrum.eigenvalues[j].has_sign()) {
                model_.guess_direction(spectrum.modes.col(j));
            }
        }
        const SmallVector curvatures = model_.probe(count, false);
        curvature_ = index_ > 0 ? curvatures[index_ - 1] : 0;
        ++probes_;
        relaxing_ = false;
        steps_since_probe_ = 0;
        path_since_probe_ = 0;
        step_.reset();
        polishing = {};
        progress_residual_ = infinity;
        push_ = true;
    }

    [[nodiscard]] double length() const { return iterate_.objective.problem.length(); }
    [[nodiscard]] Index frame_size() const { return relaxing_ ? 0 : index_; }
    /// Whether the k lowest curvatures were negative when last measured.
    [[nodiscard]] bool near_a_saddle() const { return curvature_ < 0 || index_ == 0; }

    /// At a state within the tolerance, relaxing `is_over`.
    void update_model(bool is_over) {
        if (!model_.anchored()) {
            begin_model();
        }
        model_.fit();
        const bool relaxed = relaxing_ && index_ > 0 && (is_over || has_relaxed());
        const bool stale =
            !model_.internal() &&
            (model_.secants() > most_secants + 10 * index_ + options_.hessian0.cols() ||
             model_.drift() > length() * (relaxed ? most_relaxing_drift : most_drift));
        relaxing_ = relaxing_ && !relaxed;
        if (stale) {
            if (options_.refresh_rule() != Refresh::never) {
                metric_.build(iterate_.x(), iterate_.steps());
            }
            model_.begin(frame_size());
            model_.fit();
        }
        if (frame_size() > 0 && (stale || modes_in_doubt())) {
            probe();
        }
    }

    /// Going on downhill past a soft or negative curvature would slide off the saddle.
    bool has_relaxed() {
        return model_.gradient().norm() <= relaxed_slope * first_slope_ ||
               step_.stride() < relaxed_stride ||
               model_.modes().values[0] < soft_curvature * model_.stiffness() ||
               model_.drift() > most_drift * length();
    }

    [[nodiscard]] bool modes_in_doubt() const {
        return probes_ == 0 ||
               path_since_probe_ > (model_.internal() ? internal_probe_path : probe_path) ||
               (steps_since_probe_ >= probe_steps && model_.modes().values[index_ - 1] > 0);
    }

    void probe() {
        curvature_ = model_.probe(index_, probes_ == 0)[index_ - 1];
        if (probes_++ == 0 && curvature_ > 0) {
            curvature_ = std::min(curvature_, model_.probe_hidden(index_)[index_ - 1]);
        }
        steps_since_probe_ = 0;
        path_since_probe_ = 0;
    }

    Iterate& iterate_;
    MetricUpkeep& metric_;
    const SearchOptions& options_;
    const Index index_;
    Space& space_ = iterate_.objective.space;
    LocalModel model_;
    RandomVectors& random_;
    ModelStep step_{iterate_, model_, options_.max_stride};
    std::optional<Failure> failure_;  ///< Met before a step.
    Vector start_;
    Index restarts_ = 0;
    Index wrong_points_ = 0;
    bool met_asymptote_ = false;
    double progress_residual_ = infinity;
    Index progress_step_ = 0;
    bool relaxing_ = true;
    double first_slope_ = 0;
    Index probes_ = 0;
    Index steps_since_probe_ = 0;
    double path_since_probe_ = 0;
    double curvature_ = 0;  ///< The highest of the k lowest, at the last probe.
    bool push_ = false;
    double lowest_ = not_known;  ///< The model's lowest curvature, before the last step.
    Vector turn_;                ///< From a verdict to the step after it.
};

}  // namespace

}  // namespace secant

std::unique_ptr<StepStrategy> make_secant_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                   RandomVectors& random,
                                                   const SearchOptions& options, Index index) {
    return std::make_unique<secant::SecantStrategy>(iterate, metric, random, options, index);
}

}  // namespace phisd
