#include "multigrid/multigrid.hpp"

#include <utility>

namespace phisd::metrics {
namespace {

/// What finding the levels costs, and what a new shift on them does.
constexpr double solves_per_aggregation = 40;
constexpr double solves_per_shift = 3;

}  // namespace

void Multigrid::update(In x) {
    if (problem_.is_native(PHISD_STIFFNESS) && !problem_.is_native(PHISD_SPARSE_HESSIAN)) {
        update_from_stiffness(x);
    } else {
        update_with(problem_.sparse_hessian(x));
    }
}

void Multigrid::update_with(const phisd_csr& hessian) {
    matrix_.assign(hessian);
    shift_.scale(matrix_, problem_);
    cycle_.assign(matrix_);
    shift_.settle(matrix_, problem_.estimates(), nullptr,
                  [&](double sigma) { return factorize(sigma); });
    update_cost_ = solves_per_aggregation + probing_cost(problem_);
}

void Multigrid::update_from_stiffness(In x) {
    if (matrix_.size() == 0) {
        matrix_.assign(problem_.stiffness(x));
        cycle_.assign(matrix_);
    }
    const Reaction reaction =
        mean_reaction(problem_, x, [&](In v, Out av) { matrix_.multiply(0, v, av); });
    raise_until(reaction.alpha(problem_.estimates(), matrix_.bounds().norm, matrix_.size()),
                [&](double alpha) { return factorize(alpha); });
    update_cost_ = solves_per_shift;
}

bool Multigrid::factorize(double shift) {
    sigma_ = shift;
    return cycle_.factorize(shift);
}

// Only the classic method needs M itself. Conjugate gradients invert the cycle, and the matrix that
// it approximates preconditions them.
void Multigrid::invert_cycle(In v, Out mv) {
    constexpr double accuracy = 1e-13;
    constexpr int most_iterations = 500;
    if (cycle_.exact()) {
        matrix_.multiply(sigma_, v, mv);
        return;
    }
    Vector residual(v.begin(), v.end());
    Vector direction(v.size());
    Vector image(v.size());
    std::ranges::fill(mv, 0.0);
    const double target = accuracy * accuracy * dot(v, v);
    double last = 1;
    for (int done = 0; done < most_iterations && dot(residual, residual) > target; ++done) {
        matrix_.multiply(sigma_, residual, image);
        const double weight = dot(residual, image);
        add_multiple(weight / std::exchange(last, weight), direction, image);
        direction.swap(image);
        cycle_.solve(direction, image);
        const double step = weight / dot(direction, image);
        add_multiple(step, direction, mv);
        add_multiple(-step, image, residual);
    }
}

}  // namespace phisd::metrics
