#include "session.hpp"

#include "snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd {

namespace {

/// A start near the origin says nothing of the problem's length. This suits unknowns of order one.
constexpr double least_length = 0.1;

/// A metric built closer than this share of the extent is as good as a new one.
constexpr double same_place = 1e-3;

Counts operator-(const Counts& a, const Counts& b) {
    return {a.gradients - b.gradients, a.hessian_products - b.hessian_products,
            a.metric_solves - b.metric_solves, a.metric_builds - b.metric_builds};
}

template <class AnyCounts, class Visit>
void visit_counts(const std::string& prefix, AnyCounts& counts, const Visit& visit) {
    visit(prefix + ".gradients", counts.gradients);
    visit(prefix + ".hessian_products", counts.hessian_products);
    visit(prefix + ".metric_solves", counts.metric_solves);
    visit(prefix + ".metric_builds", counts.metric_builds);
}

}  // namespace

Session::Session(Problem& searched, Metric& metric, const SearchOptions& settings,
                 const Observer& observer)
    : problem(searched),
      options(settings),
      index(settings.index.value_or(searched.traits().index)),
      space(searched),
      modes(searched, settings.seed),
      inner(searched),
      observer_(observer),
      metrics_{&metric},
      metric_(&metric),
      gradient_(searched.size()) {
    for (const Stage& stage : options.stages) {
        if (stage.metric != nullptr && std::ranges::count(metrics_, stage.metric) == 0) {
            metrics_.push_back(stage.metric);
        }
    }
    uncounted_ = usage();
    untimed_ = usage_seconds();
}

void Session::measure() {
    gradient_norm_ = space.norm(gradient_);
    residual_ = options.residual ? options.residual(gradient_)
                                 : problem.traits().residual_weight * gradient_norm_;
}

void Session::evaluate(const char* what) {
    const Evaluation evaluation = problem.gradient(x_, gradient_);
    const std::string& name = problem.traits().name;
    if (evaluation == Evaluation::outside_domain) {
        throw BadInput(
            fmt::format("{} is outside the domain of problem {}: choose another", what, name));
    }
    if (evaluation == Evaluation::not_finite) {
        throw PluginError(
            fmt::format("problem {}: gradient gave NaN or infinity at {}", name, what));
    }
    measure();
    if (!std::isfinite(residual_)) {
        throw BadInput(fmt::format("the gradient at {} is too large for floating point", what));
    }
}

void Session::begin(In start) {
    x_.assign(start.begin(), start.end());
    residual_ = std::numeric_limits<double>::quiet_NaN();
    const double typical = space.norm(x_) / std::sqrt(space.total());
    const double declared = problem.traits().length;
    problem.set_length(declared > 0 ? declared : std::max(typical, least_length));
    evaluate("the start");
    best_residual_ = residual_;
}

void Session::advance(Vector& next, Vector& next_gradient, double step_length) {
    const bool was_best = residual_ <= best_residual_;
    x_.swap(next);
    gradient_.swap(next_gradient);
    measure();
    if (residual_ <= best_residual_) {
        best_residual_ = residual_;
    } else if (was_best) {
        best_ = next;
    }
    step_length_ = step_length;
    ++steps_;
}

void Session::return_to_best() {
    if (!(residual_ <= best_residual_)) {
        x_ = best_;
        evaluate("the best state");
        best_residual_ = residual_;
    }
}

bool Session::report(double trust_radius, double lowest_eigenvalue,
                     const std::function<Snapshot()>& snapshot) {
    if (history_.empty() || history_.back().step != steps_) {
        history_.push_back(
            {steps_, residual_, step_length_, trust_radius, lowest_eigenvalue, counts()});
    }
    return !space.any(observer_ && !observer_({history_.back(), x_, gradient_, snapshot}));
}

double Session::extent() const { return problem.length() * std::sqrt(space.total()); }

Metric& Session::metric() {
    if (metric_point_.empty()) {
        build_metric();
    }
    return *metric_;
}

const Metric& Session::use_metric(Metric* metric) {
    metric_ = metric != nullptr ? metric : metrics_.front();
    metric_point_.clear();
    return *metric_;
}

void Session::build_metric(const std::optional<UpdateContext::Estimates>& estimates) {
    if (metric_point_.empty()) {
        metric_->restore({});
    }
    metric_point_ = x_;
    metric_context_ = {index, estimates};
    update_metric();
    solves_at_build_ = counts().metric_solves;
    steps_at_build_ = steps_;
}

void Session::update_metric() {
    const double before = problem.usage().seconds;
    metric_->update(metric_point_, metric_context_);
    problem_seconds_in_builds_ += problem.usage().seconds - before;
}

/// A perfect metric would need a solve per mode and two more for each step. Once the solves beyond
/// that have cost as much as a rebuild, rebuilding can at worst double the work.
bool Session::metric_is_stale() {
    if (metric_point_.empty() || options.refresh_rule() != Refresh::automatic) {
        return metric_point_.empty() || options.refresh_rule() == Refresh::always;
    }
    const Index unavoidable = (steps_ - steps_at_build_) * (index + 3);
    const Index lost = counts().metric_solves - solves_at_build_ - unavoidable;
    return lost > metric_->update_cost() &&
           (!metric_context_.estimates ||
            space.distance(x_, metric_point_) > same_place * extent());
}

Counts Session::usage() const {
    Counts total{problem.usage().gradients, problem.usage().hessian_products};
    for (const Metric* metric : metrics_) {
        total.metric_solves += metric->usage().solves;
        total.metric_builds += metric->usage().builds;
    }
    return total;
}

Counts Session::counts() const { return usage() - uncounted_; }

void Session::charge_to_check(const Counts& before) {
    check_counts_ = check_counts_ - (before - counts());
}

Seconds Session::usage_seconds() const {
    Seconds total{0, problem.usage().seconds, -problem_seconds_in_builds_};
    for (const Metric* metric : metrics_) {
        total.metric += metric->usage().seconds;
    }
    return total;
}

void Session::save(Snapshot& snapshot) {
    const auto put_one = [&](const std::string& name, Index count) { put(snapshot, name, count); };
    const Counts spent = counts();
    visit_counts("counts", spent, put_one);
    visit_counts("check_counts", check_counts_, put_one);
    snapshot.history = history_;
    put(snapshot, "index", index);
    put(snapshot, "steps", steps_);
    put(snapshot, "length", problem.length());
    put(snapshot, "best_residual", best_residual_);
    put_vector(snapshot, "x", x_);
    put_vector(snapshot, "best", residual_ <= best_residual_ ? Vector() : best_);
    put_vector(snapshot, "metric.point", metric_point_);
    put(snapshot, "metric.solves_at_build", solves_at_build_);
    put(snapshot, "metric.steps_at_build", steps_at_build_);
    const auto& estimates = metric_context_.estimates;
    snapshot.numbers["metric.estimates"] =
        estimates ? Vector{estimates->lowest, estimates->guard} : Vector();
    snapshot.numbers["metric.memory"] = metric_point_.empty() ? Vector() : metric_->save();
    modes.save(snapshot);
}

void Session::load(const Snapshot& snapshot) {
    Index stored_index = 0;
    take(snapshot, "index", stored_index);
    take_vector(snapshot, "x", space.size(), x_);
    if (stored_index != index || x_.empty()) {
        throw BadInput(
            fmt::format("the checkpoint is of a search for index {}, not {}", stored_index, index));
    }
    double length = 0;
    take(snapshot, "length", length);
    problem.set_length(length);
    take(snapshot, "steps", steps_);
    take(snapshot, "best_residual", best_residual_);
    take_vector(snapshot, "best", space.size(), best_);
    history_ = snapshot.history;
    modes.load(snapshot);
    evaluate("the checkpoint's state");
    if (best_.empty() || residual_ < best_residual_) {
        best_residual_ = residual_;
    }

    take_vector(snapshot, "metric.point", space.size(), metric_point_);
    take(snapshot, "metric.solves_at_build", solves_at_build_);
    take(snapshot, "metric.steps_at_build", steps_at_build_);
    metric_context_ = {index, std::nullopt};
    if (const Vector& estimates = stored(snapshot.numbers, "metric.estimates");
        estimates.size() == 2) {
        metric_context_.estimates = {estimates[0], estimates[1]};
    }
    if (!metric_point_.empty()) {
        metric_->restore({});
        update_metric();
        if (const Vector& memory = stored(snapshot.numbers, "metric.memory"); !memory.empty()) {
            metric_->restore(memory);
        }
    }

    // Getting back to where the search stood is not counted.
    const auto take_one = [&](const std::string& name, Index& count) {
        take(snapshot, name, count);
    };
    Counts spent;
    visit_counts("counts", spent, take_one);
    visit_counts("check_counts", check_counts_, take_one);
    uncounted_ = usage() - spent;
}

Result Session::release(bool best) {
    const bool earlier = best && !best_.empty() && !(residual_ <= best_residual_);
    Result result;
    result.x = std::move(earlier ? best_ : x_);
    result.residual = earlier ? best_residual_ : residual_;
    result.steps = steps_;
    result.history = std::move(history_);
    result.counts = counts();
    result.check_counts = check_counts_;
    const Seconds used = usage_seconds();
    Seconds& seconds = result.seconds;
    seconds = {watch_.seconds(), used.problem - untimed_.problem, used.metric - untimed_.metric};
    seconds.driver = std::max(0.0, seconds.total - seconds.problem - seconds.metric);
    return result;
}

}  // namespace phisd
