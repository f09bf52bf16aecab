// What every driver shares: the state, the metric's upkeep, the counts and the history.
#pragma once

#include <phisd/core/search.hpp>

#include "deflated_cg.hpp"
#include "stopwatch.hpp"

namespace phisd {

class Session {
public:
    Session(Problem& searched, Metric& metric, const SearchOptions& settings,
            const Observer& observer);

    /// Makes `start` the state. Throws BadInput if it is not in the problem's domain.
    void begin(In start);
    /// Makes `next` the state, as one more step. The vectors get the old state in exchange.
    void advance(Vector& next, Vector& next_gradient, double step_length);
    /// Makes the state of least residual the current one again.
    void return_to_best();
    /// Records the state and shows it to the observer. False means: stop.
    bool report(double trust_radius, double lowest_eigenvalue,
                const std::function<Snapshot()>& snapshot);

    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] const Vector& gradient() const { return gradient_; }
    [[nodiscard]] double gradient_norm() const { return gradient_norm_; }
    [[nodiscard]] double residual() const { return residual_; }
    [[nodiscard]] double best_residual() const { return best_residual_; }
    [[nodiscard]] Index steps() const { return steps_; }
    [[nodiscard]] const std::vector<Record>& history() const { return history_; }
    /// The 2-norm of a large change in every unknown.
    [[nodiscard]] double extent() const;

    /// The metric in use. It is built at the state if it has not been built yet.
    Metric& metric();
    /// Changes to another of the stages' metrics, or with null to the search's own.
    const Metric& use_metric(Metric* metric);
    /// Builds the metric at the state. The problem must be linearized again afterwards.
    void build_metric(const std::optional<UpdateContext::Estimates>& estimates = std::nullopt);
    /// Whether the refresh rule asks for that now.
    bool metric_is_stale();

    [[nodiscard]] Counts counts() const;
    /// Adds what has been spent since `before` to the index check's share.
    void charge_to_check(const Counts& before);

    void save(Snapshot& snapshot);
    /// `use_metric` comes first.
    void load(const Snapshot& snapshot);

    /// The part of the result that needs no index check. The state moves into it.
    Result release(bool best);

    Problem& problem;
    const SearchOptions& options;
    const Index index;
    Space space;
    Modes modes;
    DeflatedCg inner;
    /// A search that ends in a check resumes from before it, and so repeats it exactly.
    std::optional<Snapshot> before_check;

private:
    void measure();
    void evaluate(const char* what);
    void update_metric();
    [[nodiscard]] Counts usage() const;
    [[nodiscard]] Seconds usage_seconds() const;

    const Observer& observer_;
    std::vector<Metric*> metrics_;
    Metric* metric_;
    Stopwatch watch_;
    Counts uncounted_;
    Counts check_counts_;
    Seconds untimed_;
    double problem_seconds_in_builds_ = 0;

    Vector x_;
    Vector gradient_;
    double gradient_norm_ = 0;
    double residual_ = 0;
    double step_length_ = 0;
    Index steps_ = 0;
    std::vector<Record> history_;
    Vector best_;  ///< Out of date while the state itself is the best.
    double best_residual_ = infinity;

    Vector metric_point_;  ///< Empty until the metric is built.
    UpdateContext metric_context_;
    Index solves_at_build_ = 0;
    Index steps_at_build_ = 0;
};

}  // namespace phisd
