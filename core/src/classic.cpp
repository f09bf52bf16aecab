// Fixed-step p-HiSD: Algorithm 1 of Huang, Su, Zhang and Zhao.
#include "driver.hpp"
#include "pencil.hpp"
#include "snapshot.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

constexpr double diverged_residual = 1e15;
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

bool has_ended(const Stage& stage, const std::vector<Record>& history) {
    const Record& now = history.back();
    if (stage.until_residual && now.residual <= *stage.until_residual) {
        return true;
    }
    const auto& plateau = stage.until_plateau;
    return plateau && now.step >= plateau->after && std::ssize(history) >= plateau->window &&
           now.residual > plateau->ratio * history[history.size() - plateau->window].residual;
}

std::vector<Stage> checked_stages(const SearchOptions& options) {
    std::vector<Stage> stages = options.stages;
    if (stages.empty()) {
        stages.push_back({.eta = options.eta, .refresh = options.refresh_rule()});
    }
    for (const Stage& stage : stages) {
        if (!(stage.eta > 0 && stage.eta < infinity)) {
            throw BadInput(
                "the classic method needs a positive step size eta; the adaptive one needs none");
        }
        if (stage.refresh == Refresh::automatic) {
            throw BadInput(
                "the classic method refreshes its metric never or always, not automatically");
        }
        if (stage.until_plateau && stage.until_plateau->window < 2) {
            throw BadInput("a plateau's window must hold at least 2 residuals");
        }
    }
    if (!(options.tau > 0 && options.tau < infinity) || options.sweeps < 0) {
        throw BadInput("the classic method needs a positive tau, and 0 or more sweeps");
    }
    return stages;
}

class ClassicDriver final : public Driver {
public:
    explicit ClassicDriver(Session& session)
        : Driver(session),
          space_(session.space),
          stages_(checked_stages(session.options)),
          frame_(space_.size(), session.index),
          images_(frame_),
          solved_(frame_),
          next_(space_.size()),
          next_gradient_(space_.size()) {
        for (const Stage& stage : stages_) {
            const Metric& metric = session.use_metric(stage.metric);
            if (!metric.has_apply()) {
                throw BadInput("the classic method needs M times a vector, which metric " +
                               metric.name() + " does not give; use the adaptive method");
            }
        }
    }

    void begin() override { enter(0); }

    Ending run() override {
        while (true) {
            if (std::optional<Ending> stop = report(unknown, unknown)) {
                return *stop;
            }
            if (session_.residual() <= session_.options.tolerance) {
                return {};
            }
            if (std::optional<Ending> divergence = diverged()) {
                return *divergence;
            }
            if (stage_ + 1 < std::ssize(stages_) &&
                has_ended(stages_[stage_], session_.history())) {
                enter(stage_ + 1);
            }
            if (!update_frame()) {
                return {Status::diverged, "the frame collapsed; try a smaller tau"};
            }
            if (!step()) {
                return {Status::diverged,
                        "a step left the region where the gradient is finite; try a smaller eta"};
            }
        }
    }

    void load(const Snapshot& snapshot) override {
        Index stage = 0;
        take(snapshot, "classic.stage", stage);
        const Columns& frame = stored_block(snapshot, "classic.frame", space_.size());
        if (stage < 0 || stage >= std::ssize(stages_) || frame.cols() != frame_.cols()) {
            throw BadInput("the checkpoint is of a search with other stages or another index");
        }
        enter(stage);
        frame_.values = frame.values;
        take(snapshot, "classic.has_frame", has_frame_);
        session_.load(snapshot);
    }

private:
    void save(Snapshot& snapshot) const override {
        put(snapshot, "classic.stage", stage_);
        put(snapshot, "classic.has_frame", has_frame_);
        snapshot.vectors["classic.frame"] = frame_;
    }

    void enter(Index stage) {
        stage_ = stage;
        has_frame_ = false;
        session_.use_metric(stages_[stage].metric);
    }

    std::optional<Ending> diverged() {
        const std::optional<double>& bound = session_.options.bound;
        if (!(session_.residual() <
              std::max(diverged_residual, 2 * session_.history().front().residual))) {
            return Ending{
                Status::diverged,
                fmt::format("the residual grew to {:.2e}; try a smaller eta", session_.residual())};
        }
        if (bound && space_.norm(session_.x()) > *bound) {
            return Ending{Status::diverged,
                          fmt::format("the state's norm passed the bound {:g}", *bound)};
        }
        return std::nullopt;
    }

    bool update_frame() {
        const bool rebuilt = !has_frame_ || stages_[stage_].refresh == Refresh::always;
        if (rebuilt) {
            session_.build_metric();
        }
        session_.modes.move_to(session_.x());
        if (!has_frame_) {
            lowest_pencil_vectors(session_, frame_.view());
            has_frame_ = true;
        } else if (rebuilt && !orthonormalize()) {
            return false;
        }
        for (Index j = 0; j < session_.options.sweeps; ++j) {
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
        const double tau = session_.options.tau;
        session_.problem.hessian_product(frame_.view(), images_.view());
        session_.metric().solve(images_.view(), solved_.view());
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
        separate_from_locked(session_, frame_.view());
        session_.metric().apply(frame_.view(), images_.view());
        const Small white =
            triangular_whitening(gram(space_, inputs(frame_.view()), inputs(images_.view())));
        if (white.cols() != frame_.cols()) {
            return false;
        }
        combine(space_, inputs(frame_.view()), white, outputs(frame_.view()));
        return true;
    }

    /// x += eta (2 V V' g - inverse(M) g).
    bool step() {
        const Index k = frame_.cols();
        Metric& metric = session_.metric();
        metric.solve(session_.gradient(), next_);
        SmallVector weights =
            gram(space_, inputs(frame_.view(), next_), inputs(session_.gradient()));
        if (!(weights[k] > 0)) {
            throw PluginError("metric " + metric.name() + ": solve is not positive definite");
        }
        weights *= 2;
        weights[k] = -1;
        combine(space_, inputs(frame_.view(), next_), stages_[stage_].eta * weights,
                outputs(next_));
        project_out(space_, session_.modes.locked().basis(), next_);
        const double length = space_.norm(next_);
        space_.add(1, session_.x(), 1, next_, next_);
        if (session_.problem.gradient(next_, next_gradient_) != Evaluation::ok) {
            return false;
        }
        session_.advance(next_, next_gradient_, length);
        return true;
    }

    Space& space_;
    std::vector<Stage> stages_;
    Index stage_ = 0;
    bool has_frame_ = false;
    Columns frame_;
    Columns images_;
    Columns solved_;
    Vector next_;
    Vector next_gradient_;
};

}  // namespace

std::unique_ptr<Driver> make_classic_driver(Session& session) {
    return std::make_unique<ClassicDriver>(session);
}

}  // namespace phisd
