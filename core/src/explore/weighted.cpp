#include "explore/weighted.hpp"

#include <phisd/core/constraints.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace phisd {

namespace {

Traits weighted_traits(const Problem& problem, In masses, bool own_products) {
    Traits traits = problem.traits();
    traits.length = problem.length();
    traits.has_start = traits.has_stiffness = traits.has_distance = false;
    traits.has_atoms = traits.has_state_file = false;
    traits.has_hessian_product = own_products || !problem.differenced();
    if (!traits.geometry && std::ranges::any_of(masses, [](double mass) { return mass != 1; })) {
        std::vector<Index> counting(masses.size() + 1);
        std::iota(counting.begin(), counting.end(), 0);
        traits.geometry = make_weighted_space(
            make_mass({counting, std::span(counting).first(masses.size()), masses}));
    }
    return traits;
}

}  // namespace

void validate_masses(const Problem& problem, In masses) {
    if (!masses.empty() && std::ssize(masses) != problem.size()) {
        throw BadInput("there must be one mass for each unknown");
    }
    if (!std::ranges::all_of(masses, [](double mass) { return mass > 0 && std::isfinite(mass); })) {
        throw BadInput("every mass must be positive and finite");
    }
}

WeightedProblem::WeightedProblem(Problem& problem, In masses, bool own_products)
    : Problem(weighted_traits(problem, masses, own_products), problem.pool()), inner_(problem) {
    if (traits().costly_gradient) {
        set_difference_step(noisy_difference_step);
    }
}

// A symmetry is a motion in any inner product, but a constraint's normal depends on it.
Index WeightedProblem::zero_modes(In x, Block modes) {
    const Index count = inner_.zero_modes(x, modes);
    if (traits().geometry != inner_.traits().geometry) {
        traits().geometry->solve_mass(modes.columns(0, std::min(count, traits().constraints)));
    }
    return count;
}

double WeightedProblem::compute_energy(In x) { return inner_.energy(x).value_or(std::nan("")); }

}  // namespace phisd
