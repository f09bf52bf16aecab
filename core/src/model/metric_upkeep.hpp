// When a metric is rebuilt, as a search or a flow moves away from where it was built.
#pragma once

#include "model/archive.hpp"
#include "model/hessian.hpp"
#include "model/meter.hpp"

namespace phisd {

/// Builds the metric at x, with nothing kept from earlier builds.
inline void build_afresh(Metric& metric, In x, Index index) {
    metric.restore({});
    metric.update(x, {.index = index});
}

class MetricUpkeep {
public:
    using Estimates = std::optional<UpdateContext::Estimates>;

    /// `solves_per_step` is what even a perfect metric would need.
    MetricUpkeep(Objective& objective, Meter& meter, Index index, Index solves_per_step)
        : objective_(objective),
          meter_(meter),
          context_{index},
          solves_per_step_(solves_per_step) {}

    /// Changes to a metric that is yet to be built.
    void use(Metric& metric);
    /// The problem must be linearized again afterwards.
    void build(In x, Index step, const Estimates& estimates = {});
    /// Builds if the rule asks for it.
    void keep(In x, Index step, Refresh rule, const Estimates& estimates = {});
    /// With scales: sets the objective's `metric_weight`, so that H magnifies both parts alike.
    void weigh(Hessian& hessian);
    [[nodiscard]] const Preconditioner& preconditioner() const { return preconditioner_; }

    /// Loading builds the metric again where it was last built. `use` comes first.
    void archive(Archive& archive);

private:
    void update();

    Objective& objective_;
    Meter& meter_;
    Metric* metric_ = nullptr;
    Preconditioner preconditioner_;
    UpdateContext context_;
    Index solves_per_step_;
    Vector point_;  ///< Empty until the metric is built.
    Index solves_at_build_ = 0;
    Index step_at_build_ = 0;
};

}  // namespace phisd
