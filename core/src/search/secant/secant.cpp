// The strategy for dear gradients and no Hessian: up the lowest modes of a secant model and down
// the rest, one gradient call a step. What it cannot finish, such as a runaway or a critical point
// of too high an index, it hands over to the adaptive strategy, which can recover.
#include "search/secant/local_model.hpp"
#include "search/step_strategy.hpp"

namespace phisd {

namespace secant {

namespace {

// Strides, radii and drifts are the most that any unknown moves, in units of the problem's length.
constexpr double opening_radius = 0.05;
constexpr double least_radius = 0.005;
constexpr double most_radius = 0.08;

/// The model's error in the new gradient, over the gradient's size, that shrinks or grows the
/// radius.
constexpr double poor_prediction = 2;
constexpr double good_prediction = 0.8;
/// In stiffnesses. A step along soft modes is judged against the change that this curvature makes.
constexpr double soft_step = 0.2;
/// A stride this share of its bound has reached it.
constexpr double full_stride = 0.9;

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
constexpr Index probe_steps = 2;

/// In stiffnesses: the least curvature believed, and the same for one that should not be negative.
constexpr double least_curvature = 1e-3;
constexpr double least_wrong_curvature = 0.05;
/// Where the energy is still convex, a climb goes this many times as far as the minimum is behind.
constexpr double convex_gain = 5;

/// A step that leaves the domain is halved, this many times.
constexpr int most_domain_halvings = 10;

/// Steps allowed without halving the least residual: enough to climb several lengths.
constexpr Index patience = 80;
/// A fit costs the cube of this.
constexpr Index most_secants = 200;

class SecantStrategy final : public StepStrategy {
public:
    SecantStrategy(Iterate& iterate, MetricUpkeep& metric, RandomVectors& random,
                   const SearchOptions& options, Index index)
        : iterate_(iterate),
          metric_(metric),
          options_(options),
          index_(index),
          model_(iterate, metric.preconditioner(), random) {}

    void begin() override { last_progress_ = iterate_.x(); }

    void archive(Archive& archive) override {
        archive.vector("secant.refuge", last_progress_);
        archive("secant.mark", progress_residual_);
        archive("secant.mark_step", progress_step_);
        archive("secant.polishings", polishing.rounds);
        archive("secant.polish_target", polishing.target);
        if (archive.has("secant.remaining")) {
            archive("secant.remaining", polishing.remaining);
        }
        archive("secant.radius", radius_);
        archive("secant.relaxing", relaxing_);
        archive("secant.first_slope", first_slope_);
        archive("secant.stride", stride_);
        archive("secant.probes", probes_);
        archive("secant.steps_since_probe", steps_since_probe_);
        archive("secant.path_since_probe", path_since_probe_);
        archive("secant.curvature", curvature_);
        archive("secant.push", push_);
        archive("secant.lowest", lowest_);
        archive.vector("secant.last_climb", last_climb_);
        model_.archive(archive);
    }

    [[nodiscard]] double trust_radius() const override { return radius_ * length(); }
    [[nodiscard]] double lowest_eigenvalue() const override { return lowest_; }

    /// The metric is rebuilt only with the model.
    void keep_metric() override { metric_.keep(iterate_.x(), iterate_.steps(), Refresh::never); }

    /// Unless the k lowest curvatures are negative, the next step pushes off instead.
    bool is_ready_for_check() override {
        if (options_.recover && !near_a_saddle()) {
            keep_metric();
            stride_ = 0;
            failure_ = guarded([this] {
                update_model();
                if (steps_since_probe_ > 0) {
                    probe();
                }
            });
            push_ = !near_a_saddle();
        }
        return !failure_ && (!options_.recover || near_a_saddle());
    }

    Columns lowest_modes() override {
        Columns modes(space_.size(), 0);
        if (model_.anchored() && !guarded([this] { model_.fit(); })) {
            for (Index i = 0; i < std::min(index_, model_.modes().values.size()); ++i) {
                const Vector mode = model_.subspace.displacement(model_.modes().vectors.col(i));
                modes.values.insert(modes.values.end(), mode.begin(), mode.end());
            }
        }
        return modes;
    }

    bool accepts(const Ending& verdict) override {
        const Spectrum& spectrum = *verdict.spectrum;
        if (spectrum.fault.empty() &&
            (!spectrum.near() || spectrum.modes.cols() == 0 ||
             (verdict.status == Status::wrong_index && options_.recover))) {
            failure_ = {Failure::Kind::wrong_index};
        }
        return !failure_;
    }

    std::optional<Failure> check_progress() override {
        if (near_a_saddle() && iterate_.residual() < progress_residual_ / 2) {
            progress_residual_ = iterate_.residual();
            progress_step_ = iterate_.steps();
            last_progress_ = iterate_.x();
        }
        const bool idle = !failure_ && iterate_.steps() - progress_step_ > patience;
        return idle ? Failure{Failure::Kind::cycle} : failure_;
    }

    std::optional<Failure> step() override {
        return guarded([this] {
            update_model();
            const Decomposition& modes = model_.modes();
            const SmallVector slopes = modes.vectors.transpose() * model_.gradient();
            const Vector softest = model_.subspace.displacement(modes.vectors.col(0));
            lowest_ = modes.values[0] / space_.dot(softest, softest);
            const SmallVector up = climb(slopes);
            take(up + descend(slopes), slopes);
        });
    }

    std::optional<Ending> recover(const Failure& failure) override {
        if (failure.kind == Failure::Kind::cycle) {
            iterate_.jump(last_progress_, 0, last_progress_);
        }
        hands_over = true;
        return std::nullopt;
    }

private:
    /// After a breakdown the state is sound, and the adaptive strategy says what is wrong with it.
    static std::optional<Failure> guarded(const std::function<void()>& work) {
        try {
            work();
            return std::nullopt;
        } catch (const Breakdown& breakdown) {
            return Failure{Failure::Kind::floor, breakdown.what()};
        }
    }

    [[nodiscard]] double length() const { return iterate_.objective.problem.length(); }
    [[nodiscard]] Index frame_size() const { return relaxing_ ? 0 : index_; }
    /// Whether the k lowest curvatures were negative when last measured.
    [[nodiscard]] bool near_a_saddle() const { return curvature_ < 0 || index_ == 0; }

    void update_model() {
        if (!model_.anchored()) {
            model_.anchor(0);
            radius_ = opening_radius;
            first_slope_ = model_.gradient().norm();
        }
        model_.fit();
        const bool relaxed = relaxing_ && index_ > 0 && has_relaxed();
        const bool stale = model_.secants() > most_secants + 10 * index_ ||
                           model_.drift() > length() * (relaxed ? most_relaxing_drift : most_drift);
        relaxing_ = relaxing_ && !relaxed;
        if (stale) {
            if (options_.refresh_rule() != Refresh::never) {
                metric_.build(iterate_.x(), iterate_.steps());
            }
            model_.anchor(frame_size());
            model_.fit();
        }
        if (frame_size() > 0 && (stale || modes_in_doubt())) {
            probe();
        }
    }

    /// Going on downhill past a soft or negative curvature would slide off the saddle.
    bool has_relaxed() {
        return model_.gradient().norm() <= relaxed_slope * first_slope_ ||
               stride_ < relaxed_stride ||
               model_.modes().values[0] < soft_curvature * model_.stiffness() ||
               model_.drift() > most_drift * length();
    }

    [[nodiscard]] bool modes_in_doubt() const {
        return probes_ == 0 || path_since_probe_ > probe_path ||
               (steps_since_probe_ >= probe_steps && model_.modes().values[index_ - 1] > 0);
    }

    void probe() {
        curvature_ = model_.probe(index_, probes_ == 0);
        if (probes_++ == 0 && curvature_ > 0) {
            curvature_ = std::min(curvature_, model_.probe_hidden(index_));
        }
        steps_since_probe_ = 0;
        path_since_probe_ = 0;
    }

    /// Newton's step along each unstable mode, within the radius. While most of the gradient lies
    /// outside these modes they are poorly known, and the climb waits for the descent.
    SmallVector climb(const SmallVector& slopes) {
        const Decomposition& modes = model_.modes();
        const Index k = frame_size();
        const double along = slopes.head(k).norm();
        const double across = slopes.tail(slopes.size() - k).norm();
        const double share = along >= across || push_ ? 1 : along / across;
        SmallVector amplitudes = SmallVector::Zero(slopes.size());
        for (Index i = 0; i < k; ++i) {
            const double value = modes.values[i];
            const double most =
                share * trust_radius() / model_.subspace.stride(modes.vectors.col(i));
            const double newton = std::abs(slopes[i]) /
                                  std::max(std::abs(value), least_curvature * model_.stiffness());
            const double wanted = value < 0 ? newton : push_ ? most : convex_gain * newton;
            amplitudes[i] = std::copysign(std::min(most, wanted), slopes[i]);
        }
        push_ = false;

        // A climb that turns round at full stride has overshot the ridge twice.
        Vector whole = model_.subspace.displacement(modes.vectors * amplitudes);
        if (!last_climb_.empty() && space_.dot(whole, last_climb_) < 0 &&
            std::min(space_.max_norm(whole), space_.max_norm(last_climb_)) >
                full_stride * share * trust_radius()) {
            radius_ = std::max(radius_ / 2, least_radius);
            amplitudes /= 2;
        }
        last_climb_ = std::move(whole);
        return amplitudes;
    }

    /// Newton's step on the magnitudes of the other curvatures, shifted until it is within the
    /// radius.
    SmallVector descend(const SmallVector& slopes) {
        const Decomposition& modes = model_.modes();
        SmallVector amplitudes = SmallVector::Zero(slopes.size());
        const double unit = model_.stiffness();
        double shift = 0;
        do {
            for (Index i = frame_size(); i < slopes.size(); ++i) {
                const double value = modes.values[i];
                const double least = unit * (value < 0 ? least_wrong_curvature : least_curvature);
                amplitudes[i] = -slopes[i] / (std::max(std::abs(value), least) + shift);
            }
            shift = 1.3 * shift + least_curvature * unit;
        } while (model_.subspace.stride(modes.vectors * amplitudes) > trust_radius());
        return amplitudes;
    }

    /// No step is thrown away, since even a poor one teaches the model.
    void take(SmallVector amplitudes, const SmallVector& slopes) {
        const Decomposition& modes = model_.modes();
        Vector step = model_.subspace.displacement(modes.vectors * amplitudes);
        for (int halvings = 0; !model_.try_step(1, step); ++halvings) {
            if (halvings == most_domain_halvings) {
                throw Breakdown();
            }
            amplitudes /= 2;
            space_.scale(0.5, step, step);
        }
        if (!(space_.distance(iterate_.trial(), iterate_.x()) > 0)) {
            throw Breakdown();
        }
        const SmallVector change = model_.record_step(modes.vectors * amplitudes);
        const SmallVector expected = modes.vectors * modes.values.cwiseProduct(amplitudes);
        const double error =
            (change - padded(expected, change.size())).norm() /
            std::max(slopes.norm(), soft_step * model_.stiffness() * amplitudes.norm());
        stride_ = space_.max_norm(step) / length();
        if (error > poor_prediction) {
            radius_ = std::max(0.6 * std::min(radius_, stride_), least_radius);
        } else if (error < good_prediction && stride_ > 0.7 * radius_) {
            radius_ = std::min(1.5 * radius_, most_radius);
        }
        ++steps_since_probe_;
        path_since_probe_ += stride_;
        iterate_.accept(space_.norm(step));
    }

    Iterate& iterate_;
    MetricUpkeep& metric_;
    const SearchOptions& options_;
    const Index index_;
    Space& space_ = iterate_.objective.space;
    LocalModel model_;
    std::optional<Failure> failure_;  ///< Met before a step.
    Vector last_progress_;
    double progress_residual_ = infinity;
    Index progress_step_ = 0;
    double radius_ = 0;  ///< On any unknown's change, in lengths.
    bool relaxing_ = true;
    double first_slope_ = 0;
    double stride_ = infinity;  ///< Of the last step, in lengths.
    Index probes_ = 0;
    Index steps_since_probe_ = 0;
    double path_since_probe_ = 0;
    double curvature_ = 0;  ///< The highest of the k lowest, at the last probe.
    bool push_ = false;
    double lowest_ = not_known;  ///< The model's lowest curvature, before the last step.
    Vector last_climb_;
};

}  // namespace

}  // namespace secant

std::unique_ptr<StepStrategy> make_secant_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                   RandomVectors& random,
                                                   const SearchOptions& options, Index index) {
    return std::make_unique<secant::SecantStrategy>(iterate, metric, random, options, index);
}

}  // namespace phisd
