#include <phisd/core/eigenpairs.hpp>

#include "model/hessian.hpp"
#include "solvers/modes.hpp"

namespace phisd {

Eigenpairs lowest_eigenpairs(Problem& problem, Metric* metric, In x, Index count,
                             double tolerance) {
    constexpr Index dense_size = 100;
    constexpr Index most_iterations = 20000;
    Objective objective(problem);
    Hessian hessian(objective);
    RandomVectors random;
    Modes modes(hessian, random);
    hessian.move_to(x);
    // One more pair than is asked for speeds up the last, and shows the gap above it.
    modes.select(count + 1, dense_size);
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
    const auto m = metric != nullptr ? objective.preconditioner(*metric) : Preconditioner();
    modes.refine(m.solve ? &m : nullptr, goal, most_iterations);
    return {Vector(modes.values().begin(), modes.values().begin() + count),
            Columns(modes.vectors().columns(0, count))};
}

}  // namespace phisd
