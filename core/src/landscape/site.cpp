#include "landscape/site.hpp"

#include "landscape/family.hpp"
#include "landscape/subspace.hpp"

#include <algorithm>
#include <cmath>

namespace phisd::landscape {

namespace {

/// Newton's step |g| / |lambda| falls short of the distance to a critical point by the factor
/// p - 1 where the energy grows as the p-th power.
constexpr double newton_margin = 8;

/// A noisy gradient can be far smaller than the true one, so none is trusted below this fraction
/// of the tolerance.
constexpr double least_residual = 0.01;

/// Two copies of a state differ by rounding at least, as a fraction of its norm.
constexpr double state_rounding = 1e-10;

/// A problem's alignment of two images is approximate, as is a grid's symmetry under translation.
/// This is the error allowed in each unknown, in units of the problem's length.
constexpr double alignment_error = 1e-3;

/// The relative difference that rounding, and a grid, leave between the energies of two images.
constexpr double energy_rounding = 1e-8;

bool energies_agree(const Site& a, const Site& b) {
    if (!a.point.energy || !b.point.energy) {
        return true;
    }
    const double reach = a.radius + b.radius;
    const double slack = (a.gradient + b.gradient + a.softest * reach) * reach +
                         energy_rounding * std::abs(*a.point.energy);
    return std::abs(*a.point.energy - *b.point.energy) <= slack;
}

double softest_eigenvalue(const Result& result, Index index) {
    const Vector& values = result.eigenvalues;
    const Index first_positive = index + result.zero_modes;
    const double below = index > 0 ? std::abs(values[index - 1]) : 0;
    const double above = first_positive < std::ssize(values) ? values[first_positive] : 0;
    return below > 0 && above > 0 ? std::min(below, above) : std::max(below, above);
}

}  // namespace

std::optional<Site> make_site(Problem& problem, const Result& result, double tolerance) {
    const bool critical = result.status == Status::converged ||
                          result.status == Status::wrong_index ||
                          result.status == Status::degenerate;
    if (!critical || !result.index) {
        return std::nullopt;
    }
    const Index index = *result.index;
    Site site{.point = {.x = result.x,
                        .index = index,
                        .zero_modes = result.zero_modes,
                        .energy = result.energy,
                        .residual = result.residual,
                        .eigenvalues = result.eigenvalues,
                        .modes = Columns(result.modes.view().columns(0, index))},
              .length = problem.length(),
              .softest = softest_eigenvalue(result, index)};
    site.undeclared =
        std::max<Index>(0, result.zero_modes - Subspace::declared(problem, result.x).dimension());
    site.gradient =
        std::max(result.residual, least_residual * tolerance) / problem.traits().residual_weight;

    Space space(problem);
    site.radius = state_rounding * space.norm(result.x);
    if (site.softest > 0) {
        site.radius += newton_margin * site.gradient / site.softest;
    }
    if (problem.traits().has_distance) {
        site.radius += alignment_error * site.length * std::sqrt(space.total());
    }
    return site;
}

std::optional<Index> find_site(Pair& pair, const Site& site, std::span<const Site> sites,
                               const SearchOptions& options) {
    std::vector<Index> kin;
    for (Index i = 0; i < std::ssize(sites); ++i) {
        const Site& other = sites[i];
        if (other.point.index != site.point.index || !energies_agree(site, other)) {
            continue;
        }
        if (pair.problem->distance(site.point.x, other.point.x) <= site.radius + other.radius) {
            return i;
        }
        if (site.undeclared > 0 || other.undeclared > 0) {
            kin.push_back(i);
        }
    }
    for (const Index i : kin) {
        if (one_family(pair, site, sites[i], options)) {
            return i;
        }
    }
    return std::nullopt;
}

Counts counts_of(const Pair& pair) {
    return {.gradients = pair.problem->usage().gradients,
            .hessian_products = pair.problem->usage().hessian_products,
            .metric_solves = pair.metric->usage().solves,
            .metric_builds = pair.metric->usage().builds};
}

void accumulate(Counts& total, const Counts& part, Index sign) {
    total.gradients += sign * part.gradients;
    total.hessian_products += sign * part.hessian_products;
    total.metric_solves += sign * part.metric_solves;
    total.metric_builds += sign * part.metric_builds;
}

}  // namespace phisd::landscape
