#include "explore/branch/start.hpp"

#include "explore/branch/corrector.hpp"
#include "model/archive.hpp"
#include "model/meter.hpp"

#include <fmt/format.h>

namespace phisd::branch {

namespace {

/// The first point is polished to this distance from the branch, and by no more than the second.
constexpr double start_accuracy = 1e-8;
constexpr double start_reach = 0.05;

/// The length is raised by up to this factor, to what the tangent says that the state will cover.
constexpr double most_lengthening = 10;

/// The ends must differ by this share of their size, for steps between them to have any digits.
constexpr double least_interval_share = 1e-9;

Correction at_first_value(const Equations& equations, const Vector& x) {
    const BranchOptions& options = equations.options;
    return {.guess = {x, options.from},
            .direction = {Vector(x.size()), options.to - options.from},
            .reach = start_reach,
            .accuracy = start_accuracy,
            .holds_value = true};
}

}  // namespace

void validate(const Family& family, const BranchOptions& options) {
    const double from = options.from;
    const double to = options.to;
    const double back = options.back_to.value_or(from);
    if (!std::isfinite(to - from) || !std::isfinite(to - back)) {
        throw BadInput(fmt::format("the values of {} must be finite", family.parameter));
    }
    if (std::abs(to - from) <= least_interval_share * std::abs(from)) {
        throw BadInput(fmt::format("{} is {:.9g} already; choose another value to go to",
                                   family.parameter, from));
    }
    if ((from - back) * (to > from ? 1 : -1) < 0) {
        throw BadInput(fmt::format(
            "the value to go back to must be {:.9g} or {}, since {} goes from there to {:.9g}",
            from, to > from ? "less" : "more", family.parameter, to));
    }
    for (const double value : options.at) {
        if (!(value >= std::min(back, to) && value <= std::max(back, to))) {
            throw BadInput(fmt::format("{} = {:.9g} is outside the interval from {:.9g} to {:.9g}",
                                       family.parameter, value, back, to));
        }
    }
    if (options.search.method != Method::adaptive || !options.search.check) {
        throw BadInput("a branch needs the adaptive method and its index check");
    }
}

Result find_start(Equations& equations, In start, const Observer& observer,
                  const Snapshot* earlier) {
    Problem& problem = equations.first_problem();
    const std::unique_ptr<Metric> metric = equations.family.metric(problem);
    SearchOptions options = equations.options.search;
    options.keep_snapshot = equations.options.keep_snapshot;
    const auto& cancelled = equations.options.cancelled;
    options.check_observer = [&](const Counts& /*spent*/) { return !cancelled || !cancelled(); };
    const bool any_index = !options.index;
    if (earlier != nullptr && any_index) {
        Archive stored(*earlier);
        stored("index", options.index.emplace());
    } else if (any_index) {
        // Only a small residual is worth a check, which far from any critical point may be long.
        constexpr double residual_margin = 1e4;
        Result checked = verify(problem, *metric, start,
                                {.tolerance = residual_margin * options.tolerance,
                                 .seed = options.seed,
                                 .observer = options.check_observer});
        const bool stopped =
            checked.status == Status::interrupted || checked.status == Status::plugin_error;
        if (stopped || checked.status == Status::converged ||
            checked.residual <= options.tolerance) {
            return checked;
        }
    }
    Result found = earlier != nullptr ? resume(problem, *metric, *earlier, options, observer)
                                      : search(problem, *metric, start, options, observer);
    // Before the first bifurcation there is often a minimum and nothing else.
    const bool in_vain = found.status == Status::stalled || found.status == Status::diverged ||
                         found.status == Status::wrong_index;
    if (any_index && in_vain && options.index.value_or(problem.traits().index) > 0) {
        options.index = 0;
        Result minimum = search(problem, *metric, start, options, observer);
        if (minimum.status == Status::converged || minimum.status == Status::interrupted) {
            minimum.counts = add_counts(minimum.counts, found.counts);
            return minimum;
        }
    }
    return found;
}

Node first_node(Equations& equations, const Result& found) {
    equations.measure_units(found);
    Units& units = equations.units;
    Inertia nearby{found.index.value_or(0), found.zero_modes, found.eigenvalues};
    if (units.scales.empty() && found.zero_modes == 0) {
        nearby.modes = found.modes;
    }
    const double measured = units.length;
    const Arclength measure = equations.use_length(measured);
    Node node =
        Corrector(equations, measure, at_first_value(equations, found.x), nearby).verified();
    equations.fit_length(node);
    // A start at the origin says nothing of the problem's length, but its tangent does.
    if (const Traits& traits = equations.first_problem().traits(); !(traits.length > 0)) {
        const double covered = measure.length(measure.space.norm(node.tangent.x), 0) /
                               measure.length(0, node.tangent.value);
        const double size = measure.length(measure.space.norm(found.x), 0);
        units.length *=
            size < 0.5 && units.length == measured ? std::clamp(covered, 1.0, most_lengthening) : 1;
    }
    return node;
}

}  // namespace phisd::branch
