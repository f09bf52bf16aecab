#include "verify/check_steps.hpp"

#include "verify/flat_modes.hpp"

namespace phisd {

void weigh_probe(Objective& objective, Out b) {
    if (objective.geometry.has_mass() && !objective.scaled()) {
        // 3 b'Bb is near the trace of B, so now u'Bb is of order one for every unit vector u.
        objective.space.scale(std::sqrt(3.0) * objective.space.norm(b), b, b);
        objective.geometry.solve_mass(b);
    }
}

bool is_at_noise(const Point& point, const Hessian& hessian) {
    return point.gradient_norm <= 2 * hessian.gradient_noise.level();
}

Spectrum conclude_check(const Point& point, Hessian& hessian, Spectrum spectrum, ConstBlock modes,
                        const SmallVector& symmetry_curvatures, const NewtonSolver& solve) {
    Space& space = hessian.space;
    if (std::string fault = curved_constraint_fault(point, hessian); !fault.empty()) {
        spectrum.fault = std::move(fault);
        spectrum.complete = false;
    }
    if (spectrum.without_sign() > 0 && spectrum.near() && spectrum.complete) {
        follow_flat_modes(point, hessian, modes, solve, spectrum);
    }
    auto& found = spectrum.eigenvalues;
    while (found.size() > 1 && found.back().sign == Sign::positive &&
           found[found.size() - 2].sign == Sign::positive) {
        found.pop_back();
    }
    const std::vector<const double*> vectors =
        inputs(modes.columns(0, std::ssize(found)), hessian.locked.vectors());
    for (Index j = -hessian.constraints(); j < symmetry_curvatures.size(); ++j) {
        const double value = j < 0 ? 0 : symmetry_curvatures[j];
        found.push_back({value, std::abs(value) + hessian.noise, 0, Sign::declared_zero});
    }
    space.workspace()->trim();
    spectrum.sort(space, vectors);
    return spectrum;
}

}  // namespace phisd
