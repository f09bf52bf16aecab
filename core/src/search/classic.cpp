// Fixed-step p-HiSD: Algorithm 1 of Huang, Su, Zhang and Zhao.
#include "search/step_strategy.hpp"
#include "solvers/pencil.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

constexpr double diverged_residual = 1e15;

bool has_ended(const Stage& stage, const std::vector<Record>& history) {
    const Record& now = history.back();
    if (stage.until_residual && now.residual <= *stage.until_residual) {
        return true;
    }
    const auto& plateau = stage.until_plateau;
    return plateau && now.step >= plateau->after && std::ssize(history) >= plateau->window &&
           now.residual > plateau->ratio * history[history.size() - plateau->window].residual;
}

class ClassicStrategy final : public StepStrategy {
public:
    ClassicStrategy(Iterate& iterate, MetricUpkeep& metric, Hessian& hessian, RandomVectors& random,
                    const SearchOptions& options, Index index)
        : iterate_(iterate),
          upkeep_(metric),
          hessian_(hessian),
          random_(random),
          options_(options),
          frame_(space_.size(), index) {}

    void begin() override { enter(0); }

    void archive(Archive& archive) override {
        archive("classic.stage", stage_);
        archive.block("classic.frame", frame_);
        if (stage_ < 0 || stage_ >= std::ssize(stages_) || frame_.cols() != images_.cols()) {
            throw BadInput("the checkpoint is of a search with other stages or another index");
        }
        if (archive.loading()) {
            enter(stage_);
        }
        archive("classic.has_frame", has_frame_);
    }

    void keep_metric() override {
        upkeep_.keep(iterate_.x(), iterate_.steps(), stages_[stage_].refresh);
    }

    std::optional<Failure> check_progress() override {
        const double residual = iterate_.residual();
        if (!(residual < std::max(diverged_residual, 2 * iterate_.history().front().residual))) {
            return runaway(fmt::format("the residual grew to {:.2e}; try a smaller eta", residual));
        }
        if (std::optional<std::string> why = iterate_.passed_bound()) {
            return runaway(*why);
        }
        if (stage_ + 1 < std::ssize(stages_) && has_ended(stages_[stage_], iterate_.history())) {
            enter(stage_ + 1);
        }
        return std::nullopt;
    }

    std::optional<Failure> step() override {
        if (!update_frame()) {
            return runaway("the frame collapsed; try a smaller tau");
        }
        if (!move()) {
            return runaway(
                "a step left the region where the gradient is finite; try a smaller eta");
        }
        return std::nullopt;
    }

    std::optional<Ending> recover(const Failure& failure) override {
        return Ending{Status::diverged, failure.message};
    }

private:
    static Failure runaway(std::string why) { return {Failure::Kind::runaway, std::move(why)}; }

    void enter(Index stage) {
        stage_ = stage;
        has_frame_ = false;
        upkeep_.use(*stages_[stage].metric);
    }

    bool update_frame() {
        hessian_.move_to(iterate_.x());
        require_room(hessian_, frame_.cols());
        if (!has_frame_) {
            lowest_pencil_vectors(hessian_, metric_, random_, frame_.view());
            has_frame_ = true;
        } else if (stages_[stage_].refresh == Refresh::always || hessian_.room() < space_.total()) {
            restrict_to_pencil(hessian_, metric_, frame_.view());
            if (!orthonormalize()) {
                return false;
            }
        }
        for (Index j = 0; j < options_.sweeps; ++j) {
            sweep();
            if (!orthonormalize()) {
                return false;
            }
        }
        return true;
    }

    /// v_i -= tau (inverse(M) H v_i - v_i (v_i' H v_i) - 2 sum over j < i of v_j (v_j' H v_i)).
    void sweep() {
        const Index k = frame_.cols();
        const double tau = options_.tau;
        apply_between_projections(hessian_, frame_.view(), images_.view());
        metric_.solve(images_.view(), solved_.view());
        Small deflation = gram(space_, inputs(frame_.view()), inputs(images_.view()))
                              .triangularView<Eigen::Upper>();
        deflation *= 2;
        deflation.diagonal() /= 2;
        Small weights(2 * k, k);
        weights << Small::Identity(k, k) + tau * deflation, -tau * Small::Identity(k, k);
        combine(space_, inputs(frame_.view(), solved_.view()), weights, outputs(frame_.view()));
    }

    /// Gram-Schmidt in the M inner product.
    bool orthonormalize() {
        metric_.apply(frame_.view(), images_.view());
        const Small white =
            triangular_whitening(gram(space_, inputs(frame_.view()), inputs(images_.view())));
        if (white.cols() != frame_.cols()) {
            return false;
        }
        combine(space_, inputs(frame_.view()), white, outputs(frame_.view()));
        return true;
    }

    /// x += eta (2 V V' g - inverse(M) g).
    bool move() {
        const Index k = frame_.cols();
        metric_.solve(iterate_.gradient(), step_);
        SmallVector weights =
            gram(space_, inputs(frame_.view(), step_), inputs(iterate_.gradient()));
        if (!(weights[k] > 0)) {
            throw PluginError("metric " + metric_.name + ": solve is not positive definite");
        }
        weights *= 2;
        weights[k] = -1;
        combine(space_, inputs(frame_.view(), step_), stages_[stage_].eta * weights,
                outputs(step_));
        hessian_.project(step_);
        if (iterate_.try_step(iterate_.x(), 1, step_) != Evaluation::ok) {
            return false;
        }
        iterate_.accept(space_.norm(step_));
        return true;
    }

    Iterate& iterate_;
    MetricUpkeep& upkeep_;
    Hessian& hessian_;
    RandomVectors& random_;
    const SearchOptions& options_;
    Space& space_ = hessian_.space;
    const Preconditioner& metric_ = upkeep_.preconditioner();
    const std::vector<Stage>& stages_ = options_.stages;
    Index stage_ = 0;
    bool has_frame_ = false;
    Columns frame_;
    Columns images_ = frame_;
    Columns solved_ = frame_;
    Vector step_ = Vector(space_.size());
};

}  // namespace

std::unique_ptr<StepStrategy> make_classic_strategy(Iterate& iterate, MetricUpkeep& metric,
                                                    Hessian& hessian, RandomVectors& random,
                                                    const SearchOptions& options, Index index) {
    return std::make_unique<ClassicStrategy>(iterate, metric, hessian, random, options, index);
}

}  // namespace phisd
