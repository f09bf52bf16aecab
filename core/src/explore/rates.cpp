#include <phisd/core/eigenpairs.hpp>
#include <phisd/core/rates.hpp>
#include <phisd/core/search.hpp>

#include "explore/weighted.hpp"
#include "model/counted.hpp"
#include "model/metric_upkeep.hpp"
#include "solvers/determinant.hpp"

#include <fmt/format.h>

#include <numbers>

namespace phisd {

namespace {

/// A sparse Hessian is factored above the first size. Any other is formed whole up to the second,
/// where its decomposition takes many seconds.
constexpr Index most_dense_by_choice = 200;
constexpr Index most_dense_by_need = 2000;

constexpr double unstable_eigenvalue_tolerance = 1e-8;

/// What the harmonic approximation needs of a point.
struct HarmonicPoint {
    double log_determinant = 0;  ///< Outside the zero modes.
    double lowest = 0;
    Index symmetries = 0;  ///< Zero modes that are no constraints.
    std::string refusal;   ///< It follows the point's name.
};

std::string counted_modes(Index count) { return counted(count, "zero mode", "zero modes"); }

/// Rigid motions of atoms are left out on both sides. Any other zero mode would need the volume of
/// its orbit.
std::string zero_mode_refusal(const Traits& traits, Index symmetries, Index undeclared) {
    if (undeclared > 0) {
        return fmt::format("has {} that the problem does not declare", counted_modes(undeclared));
    }
    if (symmetries > 0 && !traits.has_atoms) {
        return fmt::format("has {} of {}", counted_modes(symmetries),
                           traits.grid ? "translation" : "a continuous symmetry");
    }
    return "";
}

class HarmonicAnalysis {
public:
    HarmonicAnalysis(Problem& problem, Metric& metric, const RateOptions& options)
        : problem_(problem), metric_(metric), options_(options) {}

    const HarmonicPoint& at(const CriticalPoint& point) {
        if (!known_.contains(&point)) {
            try {
                known_[&point] = analyse(point);
            } catch (const Error& error) {  // It must not cost the user the points.
                known_[&point].refusal = fmt::format("has no Hessian ({})", error.what());
            }
        }
        return known_[&point];
    }

private:
    HarmonicPoint analyse(const CriticalPoint& point) {
        if (options_.cancelled && options_.cancelled()) {
            return {.refusal = "was not reached before the interruption"};
        }
        if (point.degenerate) {
            return {.refusal = "is degenerate"};
        }
        if (!options_.masses.empty() && traits_.geometry) {
            return {.refusal = "is under constraints on bonds or angles"};
        }
        // The check finds the length for differences, and whether they must allow for noise.
        const bool noisy = problem_.differenced() && !traits_.costly_gradient &&
                           verify(problem_, metric_, point.x).noise.value_or(0) > 0;
        WeightedProblem weighted(problem_, options_.masses);
        if (noisy) {
            weighted.set_difference_step(noisy_difference_step);
        }
        Objective objective(weighted);
        Hessian hessian(objective);
        hessian.move_to(point.x);
        HarmonicPoint found{.symmetries = hessian.symmetries().cols};
        found.refusal =
            zero_mode_refusal(traits_, found.symmetries, point.zero_modes - hessian.locked.count);
        if (!found.refusal.empty() || by_sparse_factor(hessian, point, found)) {
            return found;
        }
        if (traits_.size > most_dense_by_need) {
            return {.refusal = fmt::format("has over {} unknowns, and no sparse Hessian to factor",
                                           most_dense_by_need)};
        }
        const SmallVector values = hessian.decompose_whole().values;
        if ((values.array() <= 0).count() != point.index) {
            return {.refusal = "has an eigenvalue that is lost in the error of its differences"};
        }
        found.log_determinant = values.array().abs().log().sum();
        found.lowest = values[0];
        return found;
    }

    /// The two methods differ by a constant, so the first point decides for all.
    bool by_sparse_factor(Hessian& hessian, const CriticalPoint& point, HarmonicPoint& found) {
        if (!traits_.has_sparse_hessian || traits_.size <= most_dense_by_choice ||
            !sparse_.value_or(true)) {
            return false;
        }
        const std::optional<double> sum = sparse_log_determinant(hessian, point.x);
        sparse_ = sparse_.value_or(sum.has_value());
        if (sum && point.index > 0) {
            build_afresh(metric_, point.x, point.index);
            found.lowest = lowest_eigenpairs(hessian.objective.problem, &metric_, point.x, 1,
                                             unstable_eigenvalue_tolerance)
                               .values.front();
        }
        found.log_determinant = sum.value_or(0);
        found.refusal = *sparse_ && !sum ? "has a Hessian that could not be factored" : "";
        return *sparse_;
    }

    Problem& problem_;
    const Traits& traits_ = problem_.traits();
    Metric& metric_;
    const RateOptions& options_;
    std::optional<bool> sparse_;
    std::map<const CriticalPoint*, HarmonicPoint> known_;
};

std::string rate_refusal(const HarmonicPoint& saddle, const HarmonicPoint& minimum) {
    if (!saddle.refusal.empty() || !minimum.refusal.empty()) {
        return saddle.refusal.empty() ? "a minimum " + minimum.refusal
                                      : "the saddle " + saddle.refusal;
    }
    if (saddle.symmetries != minimum.symmetries) {
        return fmt::format("the saddle has {} of rigid motion, and a minimum {}",
                           counted_modes(saddle.symmetries), minimum.symmetries);
    }
    return "";
}

}  // namespace

std::vector<Rate> harmonic_rates(Problem& problem, Metric& metric,
                                 std::span<const CriticalPoint> points,
                                 std::span<const Transition> transitions,
                                 const RateOptions& options) {
    const Traits& traits = problem.traits();
    if (!(options.temperature > 0 && std::isfinite(options.temperature))) {
        throw BadInput("the temperature must be positive and finite");
    }
    if (!traits.has_energy) {
        throw BadInput("rates need an energy, and " + traits.name + " gives none");
    }
    validate_masses(problem, options.masses);
    const double volume = traits.grid ? traits.grid->cell_volume() : 1;
    HarmonicAnalysis analysis(problem, metric, options);
    std::vector<Rate> rates;
    for (const Transition& transition : transitions) {
        Rate& rate = rates.emplace_back();
        for (std::size_t side = 0; side < 2; ++side) {
            const std::optional<Index> well = transition.minima.at(side);
            const std::optional<double> barrier = transition.barriers.at(side);
            if (!well || !barrier) {
                continue;
            }
            const HarmonicPoint& saddle = analysis.at(points[transition.saddle]);
            const HarmonicPoint& minimum = analysis.at(points[*well]);
            if (std::string refusal = rate_refusal(saddle, minimum); !refusal.empty()) {
                rate.refusal = std::move(refusal);
                continue;
            }
            // The rate at which the saddle is left: overdamped, or with inertia.
            const double growth =
                options.masses.empty() ? -saddle.lowest : std::sqrt(-saddle.lowest);
            const double log_prefactor = std::log(growth / (2 * std::numbers::pi)) +
                                         (minimum.log_determinant - saddle.log_determinant) / 2;
            rate.prefactors.at(side) = std::exp(log_prefactor);
            rate.rates.at(side) = std::exp(log_prefactor - volume * *barrier / options.temperature);
        }
    }
    return rates;
}

}  // namespace phisd
