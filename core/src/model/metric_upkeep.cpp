#include "model/metric_upkeep.hpp"

namespace phisd {

void MetricUpkeep::use(Metric& metric) {
    metric_ = &metric;
    preconditioner_ = objective_.preconditioner(metric);
    point_.clear();
}

void MetricUpkeep::build(In x, Index step, const Estimates& estimates) {
    if (point_.empty()) {
        metric_->restore({});
    }
    point_.assign(x.begin(), x.end());
    context_.estimates = estimates;
    update();
    solves_at_build_ = meter_.counts().metric_solves;
    step_at_build_ = step;
}

void MetricUpkeep::update() {
    objective_.space.workspace()->trim();
    const double before = objective_.problem.usage().seconds;
    metric_->update(point_, context_);
    meter_.problem_seconds_in_builds += objective_.problem.usage().seconds - before;
}

/// Once the solves that a perfect metric would have saved have cost as much as a rebuild,
/// rebuilding can at worst double the work.
void MetricUpkeep::keep(In x, Index step, Refresh rule, const Estimates& estimates) {
    // A metric built closer than this share of the extent is as good as a new one.
    constexpr double same_place = 1e-3;
    const Index lost = meter_.counts().metric_solves - solves_at_build_ -
                       (step - step_at_build_) * solves_per_step_;
    if (point_.empty() || rule == Refresh::always ||
        (rule == Refresh::automatic && lost > metric_->update_cost() &&
         (!context_.estimates ||
          objective_.space.distance(x, point_) > same_place * objective_.extent()))) {
        build(x, step, estimates);
    }
}

void MetricUpkeep::weigh(Hessian& hessian) {
    if (!objective_.scaled()) {
        return;
    }
    Space& space = objective_.space;
    Columns parts(space.size(), 2);
    Columns images = parts;
    hessian.draw(parts.col(0));
    metric_->solve(objective_.plain(parts.col(0)), parts.col(1));
    hessian.apply(parts.view(), images.view());
    const double weight = space.norm(images.col(0)) / space.norm(images.col(1));
    objective_.metric_weight = std::isfinite(weight) ? weight : 0;
}

void MetricUpkeep::archive(Archive& archive) {
    const Estimates& known = context_.estimates;
    Vector estimates = known ? Vector{known->lowest, known->guard} : Vector();
    Vector memory = point_.empty() ? Vector() : metric_->save();
    archive.vector("metric.point", point_);
    archive("metric.solves_at_build", solves_at_build_);
    archive("metric.steps_at_build", step_at_build_);
    archive.numbers("metric.estimates", estimates);
    archive.numbers("metric.memory", memory);
    if (archive.loading() && !point_.empty()) {
        if (estimates.size() == 2) {
            context_.estimates = {estimates[0], estimates[1]};
        }
        metric_->restore({});
        update();
        if (!memory.empty()) {
            metric_->restore(memory);
        }
    }
}

}  // namespace phisd
