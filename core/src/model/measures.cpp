#include <phisd/core/measures.hpp>

#include "linalg/grid_transfer.hpp"
#include "model/objective.hpp"

namespace phisd {

namespace {

/// Second differences may be this share of a component's range: those of a wave of nine points, or
/// of tanh(x/h). A faint component is held to the second share of the widest range.
constexpr double resolved_share = 0.25;
constexpr double faint_share = 0.1;

/// A second difference of the search's error is at most four times that error.
constexpr double error_margin = 8;
constexpr double relative_rounding = 1e-10;

/// The least and greatest value of each component.
std::vector<std::pair<double, double>> extremes(const Grid& grid, In x, Index offset) {
    const Index width = grid.components();
    std::vector<std::pair<double, double>> found(width, {infinity, -infinity});
    for (Index c = 0; c < width; ++c) {
        auto& [low, high] = found[(offset + c) % width];
        for (Index i = c; i < std::ssize(x); i += width) {
            low = std::min(low, x[i]);
            high = std::max(high, x[i]);
        }
    }
    return found;
}

/// Each value's greatest over the ranks, which can only be summed over.
Vector greatest(Problem& problem, const Vector& values) {
    const Index count = std::ssize(values);
    Small all = Small::Zero(count, problem.partition().ranks);
    all.col(problem.partition().rank) =
        as_small(values).cwiseMax(-std::numeric_limits<double>::max());
    problem.sum({all.data(), static_cast<std::size_t>(all.size())});
    const SmallVector most = all.rowwise().maxCoeff();
    return {most.begin(), most.end()};
}

}  // namespace

Vector lagrange_multipliers(Problem& problem, In x) {
    Objective objective(problem);
    if (!objective.geometry.has_multipliers()) {
        return {};
    }
    Vector gradient(x.size());
    if (problem.gradient(x, gradient) != Evaluation::ok) {
        return {};
    }
    objective.geometry.solve_mass(gradient);
    return objective.geometry.multipliers(objective.space, x, gradient);
}

bool is_unresolved(Problem& problem, In x, double residual, In eigenvalues) {
    const Traits& traits = problem.traits();
    if (!traits.grid || traits.grid->is_lattice) {
        return false;
    }
    const Grid& grid = *traits.grid;
    const Index width = grid.components();
    Vector local = roughness(grid, x, traits.partition.offset);
    for (const auto& [low, high] : extremes(grid, x, traits.partition.offset)) {
        local.insert(local.end(), {-low, high});
    }
    const Vector whole = greatest(problem, local);
    const auto ends = Small::Map(&whole[width], 2, width);
    const SmallVector ranges = ends.colwise().sum();

    // What is rough in an error is stiffer than any mode that was listed.
    const double stiffest = eigenvalues.empty() ? 0 : as_small(eigenvalues).cwiseAbs().maxCoeff();
    const double error = (stiffest > 0 ? residual / traits.residual_weight / stiffest : 0) +
                         relative_rounding * ends.cwiseAbs().maxCoeff();
    const SmallVector allowed = resolved_share * ranges.cwiseMax(faint_share * ranges.maxCoeff());
    return (SmallVector::Map(whole.data(), width).array() > allowed.array() + error_margin * error)
        .any();
}

}  // namespace phisd
