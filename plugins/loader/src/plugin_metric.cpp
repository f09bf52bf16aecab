#include "adapters.hpp"

#include <fmt/format.h>

namespace phisd::loader {

namespace {

class PluginMetric final : public Metric {
public:
    PluginMetric(const phisd_plugin& entry, std::unique_ptr<ProblemView> view, MetricMaker maker)
        : Metric(view->name()),
          view_(*view),
          instance_(entry, std::move(view)),
          metric_(instance_.required_table<phisd_metric>(PHISD_METRIC, {"update", "solve"})),
          apply_(instance_.table<phisd_apply>(PHISD_APPLY, {"apply"})),
          cost_(instance_.table<phisd_update_cost>(PHISD_UPDATE_COST, {"update_cost"})),
          memory_(instance_.table<phisd_memory>(PHISD_MEMORY, {"save", "restore"})),
          maker_(std::move(maker)) {
        view_.close();
    }

    [[nodiscard]] bool has_apply() const override { return apply_ != nullptr; }

    double update_cost() override {
        if (cost_ == nullptr) {
            return Metric::update_cost();
        }
        double solves = -1;
        instance_.call("update_cost", cost_->update_cost, &solves);
        if (!(solves >= 0)) {
            instance_.fault("update_cost", fmt::format("{}, which is no number of solves", solves));
        }
        return solves;
    }

    Vector save() override {
        Index count = 0;
        const double* values = nullptr;
        if (memory_ != nullptr) {
            instance_.call("save", memory_->save, &count, &values);
        }
        if (count < 0 || (count > 0 && values == nullptr)) {
            instance_.fault("save", fmt::format("a count of {} without such an array", count));
        }
        const ActiveCall active = instance_.reading("save");
        return {values, values + count};
    }

    void restore(In memory) override {
        if (memory_ != nullptr) {
            instance_.call("restore", memory_->restore, std::ssize(memory), memory.data());
        }
    }

    std::unique_ptr<Metric> for_problem(Problem& problem) override { return maker_(problem); }

private:
    void build(In x, const UpdateContext& context) override {
        view_.open(context);
        instance_.call("update", metric_->update, x.data());
        view_.close();
    }

    void compute_solve(ConstBlock b, Block out) override {
        instance_.call("solve", metric_->solve, b.cols, b.data, out.data);
    }

    void compute_apply(ConstBlock v, Block out) override {
        if (apply_ == nullptr) {
            return Metric::compute_apply(v, out);
        }
        instance_.call("apply", apply_->apply, v.cols, v.data, out.data);
    }

    ProblemView& view_;  // The instance owns it.
    Instance instance_;
    const phisd_metric* metric_;
    const phisd_apply* apply_;
    const phisd_update_cost* cost_;
    const phisd_memory* memory_;
    MetricMaker maker_;
};

}  // namespace

std::unique_ptr<Metric> adapt_metric(const phisd_plugin& entry, std::unique_ptr<ProblemView> view,
                                     MetricMaker maker) {
    return std::make_unique<PluginMetric>(entry, std::move(view), std::move(maker));
}

}  // namespace phisd::loader
