#include <phisd/core/eigenpairs.hpp>

#include "model/hessian.hpp"
#include "solvers/modes.hpp"
#include "solvers/schur_modes.hpp"

namespace phisd {

namespace {

constexpr Index dense_eigenpairs_size = 100;

Eigenpairs leftmost_modes(Hessian& jacobian, const Preconditioner* m, Index count,
                          double tolerance) {
    constexpr Index most_iterations = 100;
    SchurModes modes(jacobian);
    if (fits_dense(jacobian.space, std::max(dense_eigenpairs_size, 3 * count))) {
        modes.decompose(DenseOperator(jacobian), count);
    } else {
        const auto goal = [&](Index i) {
            return i < count ? tolerance * std::abs(modes.value(i)) : infinity;
        };
        measure_jacobian(jacobian);
        modes.iterate(count + 1, m, goal, most_iterations);
    }
    count = std::min(count, modes.count());
    Eigenpairs found{.vectors = Columns(modes.vectors().columns(0, count))};
    for (Index i = 0; i < count; ++i) {
        found.values.push_back(modes.value(i).real());
        found.imaginary_parts.push_back(modes.value(i).imag());
    }
    return found;
}

}  // namespace

Eigenpairs lowest_eigenpairs(Problem& problem, Metric* metric, In x, Index count,
                             double tolerance) {
    constexpr Index most_iterations = 20000;
    Objective objective(problem);
    Hessian hessian(objective);
    RandomVectors random;
    Modes modes(hessian, random);
    hessian.move_to(x);
    const auto m = metric != nullptr ? objective.preconditioner(*metric) : Preconditioner();
    if (problem.traits().non_gradient) {
        return leftmost_modes(hessian, m.solve ? &m : nullptr, count, tolerance);
    }
    // One more pair than is asked for speeds up the last, and shows the gap above it.
    modes.select(count + 1, dense_eigenpairs_size);
    count = std::min(count, modes.count());
    const auto goal = [&](Index i) {
        const double size = std::abs(modes.values()[i]);
        const double gap = modes.values()[modes.count() - 1] - modes.values()[i];
        if (i == count) {
            return i == 0 ? infinity
                          : 0.1 * std::max(size, modes.values()[i] - modes.values()[i - 1]);
        }
        // A Ritz value is off by at most its residual, and by about its square over the gap.
        return std::max(tolerance * size, std::sqrt(tolerance * size * gap));
    };
    modes.refine(m.solve ? &m : nullptr, goal, most_iterations);
    return {Vector(modes.values().begin(), modes.values().begin() + count),
            Columns(modes.vectors().columns(0, count))};
}

}  // namespace phisd
