// What a run has spent on its problem and its metrics.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>

#include "model/stopwatch.hpp"

#include <algorithm>
#include <set>

namespace phisd {

/// a + sign * b.
inline Counts add_counts(const Counts& a, const Counts& b, Index sign = 1) {
    return {a.gradients + sign * b.gradients, a.hessian_products + sign * b.hessian_products,
            a.metric_solves + sign * b.metric_solves, a.metric_builds + sign * b.metric_builds};
}

/// It reads zero when it is made.
class Meter {
public:
    Meter(const Problem& problem, std::set<const Metric*> metrics)
        : problem_(problem), metrics_(std::move(metrics)) {
        set_counts({});
        untimed_ = seconds();
    }

    [[nodiscard]] Counts counts() const {
        Counts total{problem_.usage().gradients, problem_.usage().hessian_products};
        for (const Metric* metric : metrics_) {
            total = add_counts(total, {0, 0, metric->usage().solves, metric->usage().builds});
        }
        return add_counts(total, offset_);
    }
    void set_counts(const Counts& to) {
        offset_ = add_counts(offset_, add_counts(to, counts(), -1));
    }

    [[nodiscard]] Seconds seconds() const {
        Seconds used{watch_.seconds(), problem_.usage().seconds - untimed_.problem,
                     -problem_seconds_in_builds - untimed_.metric};
        for (const Metric* metric : metrics_) {
            used.metric += metric->usage().seconds;
        }
        used.driver = std::max(0.0, used.total - used.problem - used.metric);
        return used;
    }

    /// Of another problem and metric, that have worked for this run.
    void add(const Seconds& others) {
        untimed_.problem -= others.problem;
        untimed_.metric -= others.metric;
    }

    double problem_seconds_in_builds = 0;  ///< The problem and a metric both count these.

private:
    const Problem& problem_;
    std::set<const Metric*> metrics_;
    Stopwatch watch_;
    Counts offset_;
    Seconds untimed_;
};

}  // namespace phisd
