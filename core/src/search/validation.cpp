#include "search/validation.hpp"

#include "linalg/algebra.hpp"
#include "model/objective.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

void validate_stages(SearchOptions& options, Metric& metric) {
    if (options.stages.empty()) {
        options.stages.push_back({.eta = options.eta, .refresh = options.refresh_rule()});
    }
    for (Stage& stage : options.stages) {
        stage.metric = stage.metric != nullptr ? stage.metric : &metric;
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
        if (!stage.metric->has_apply()) {
            throw BadInput("the classic method needs M times a vector, which metric " +
                           stage.metric->name() + " does not give; use the adaptive method");
        }
    }
    if (!(options.tau > 0 && options.tau < infinity) || options.sweeps < 0) {
        throw BadInput("the classic method needs a positive tau, and 0 or more sweeps");
    }
}

void validate_guesses(const SearchOptions& options, Problem& problem) {
    const Traits& traits = problem.traits();
    for (Index j = 0; j < options.v0.cols(); ++j) {
        validate_vector(problem, options.v0.col(j), "v0");
        if (Space(problem).max_norm(options.v0.col(j)) == 0) {
            throw BadInput("v0 holds a vector of zeros, which is no direction");
        }
    }
    if (options.v0.cols() > 0 && options.method == Method::classic) {
        throw BadInput("the classic method finds its own frame, and takes no v0");
    }
    const bool needs_atoms = !options.bonds.empty() || options.coordinates == Coordinates::internal;
    if ((needs_atoms || options.hessian0.cols() > 0 || options.max_stride ||
         !options.masses.empty()) &&
        (!uses_secants(options, problem) || traits.partition.ranks > 1)) {
        throw BadInput(
            fmt::format("bonds, hessian0 and internal coordinates are for a costly gradient with "
                        "no Hessian, in "
                        "one process and by the adaptive method; for problem {} leave them out",
                        traits.name));
    }
    if (needs_atoms && !traits.has_atoms) {
        throw BadInput("bonds and internal coordinates need atoms, and problem " + traits.name +
                       " has none");
    }
    if (options.hessian0.cols() > 0 && options.hessian0.cols() != traits.size) {
        throw BadInput(fmt::format("hessian0 must have {0} rows of {0} values", traits.size));
    }
    for (Index j = 0; j < options.hessian0.cols(); ++j) {
        validate_vector(problem, options.hessian0.col(j), "a row of hessian0");
    }
    if (!options.masses.empty()) {
        validate_vector(problem, options.masses, "the list of masses");
        if (!(std::ranges::min(options.masses) > 0)) {
            throw BadInput("every mass must be positive");
        }
    }
    if (options.max_stride && !(*options.max_stride > 0)) {
        throw BadInput(
            fmt::format("the longest step must be positive, not {:g}", *options.max_stride));
    }
}

}  // namespace

bool uses_secants(const SearchOptions& options, const Problem& problem) {
    return options.method == Method::adaptive && has_costly_products(problem) && !options.lead &&
           !problem.traits().non_gradient;
}

SearchOptions validated(const SearchOptions& given, Problem& problem, Metric& metric) {
    const Traits& traits = problem.traits();
    SearchOptions options = given;
    const Index index = options.index.emplace(given.index.value_or(traits.index));
    const Index most = traits.partition.total - traits.constraints -
                       (traits.geometry ? traits.geometry->codimension() : 0);
    if (index < 0 || index > most) {
        throw BadInput(
            fmt::format("index {} is out of range: problem {} has {} unknowns, so choose 0 to {}",
                        index, traits.name, most, most));
    }
    if (!(options.tolerance > 0) || !std::isfinite(options.tolerance)) {
        throw BadInput(
            fmt::format("the tolerance must be positive and finite, not {:g}", options.tolerance));
    }
    if (options.step_limit() < 0) {
        throw BadInput(
            fmt::format("the step limit must be 0 or more, not {}", options.step_limit()));
    }
    if (options.lead) {
        validate_vector(problem, options.lead->direction, "the initial direction");
    }
    if (traits.non_gradient && options.method == Method::classic) {
        throw BadInput("the classic method needs a gradient, and problem " + traits.name +
                       " is a system without an energy; use the adaptive method");
    }
    validate_guesses(options, problem);
    if (options.method == Method::classic) {
        validate_stages(options, metric);
    }
    return options;
}

void validate_vector(Problem& problem, In vector, const char* what) {
    if (std::ssize(vector) != problem.size()) {
        throw BadInput(fmt::format("{} has {} values, but problem {} has {} unknowns", what,
                                   vector.size(), problem.traits().name, problem.size()));
    }
    if (Space space(problem); space.any(!space.all_finite(vector))) {
        throw BadInput(fmt::format("{} holds a NaN or an infinity", what));
    }
}

}  // namespace phisd
