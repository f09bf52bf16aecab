#include "cholmod_shift/shifted_cholesky.hpp"

namespace phisd::metrics {
namespace {

/// Steps of inverse iteration on one factor; together they cost about as much as the next one.
constexpr int steps_per_factor = 8;

struct RayleighQuotient {
    double value = 0;
    double residual = 0;
};

/// Improves `v` by inverse iteration with the current factor.
RayleighQuotient iterate(SparseCholesky& cholesky, Vector& v, double norm) {
    Vector w(v.size());
    for (int step = 0; step < steps_per_factor; ++step) {
        cholesky.solve(1, v, w);
        std::ranges::transform(w, w.begin(), [&](double entry) { return entry * norm; });
        const double length = std::sqrt(dot(w, w));
        std::ranges::transform(w, v.begin(), [&](double entry) { return entry / length; });
    }
    cholesky.matrix().multiply(0, v, w);
    const double value = dot(v, w);
    cholesky.matrix().multiply(-value, v, w);
    return {value, std::sqrt(dot(w, w))};
}

}  // namespace

const SparseCholesky& ShiftedCholesky::analyse(const phisd_csr& hessian) {
    cholesky_.assign(hessian);
    return cholesky_;
}

void ShiftedCholesky::update(In x) {
    analyse(problem_.sparse_hessian(x));
    settle();
}

void ShiftedCholesky::settle() {
    update_cost_ = probing_cost(problem_);
    shift_.scale(cholesky_.matrix(), problem_);
    shift_.settle(
        cholesky_.matrix(), problem_.estimates(), [&] { return lowest_eigenvalue(); },
        [&](double sigma) { return factorize(sigma); });
}

bool ShiftedCholesky::factorize(double sigma) {
    update_cost_ += cholesky_.update_cost();
    return cholesky_.factorize(sigma);
}

// H - t I has a Cholesky factor exactly if t is below lambda_min, and no Rayleigh quotient is
// below it. So each trial narrows a bracket, whatever the gaps in the spectrum are.
double ShiftedCholesky::lowest_eigenvalue() {
    const Bounds bounds = cholesky_.matrix().bounds();
    const double resolution = 4 * rounding_level * bounds.norm;
    Vector v(cholesky_.matrix().size());
    for (Index i = 0; i < std::ssize(v); ++i) {
        v[i] = 1 + scatter(i);
    }
    double below = bounds.lowest - resolution;
    double above = 0;
    double trial = below;
    double quotient = 0;
    const auto width = [&] { return std::max(exact_tolerance * std::abs(above), resolution); };
    while (above - below > 2 * width()) {
        if (factorize(-trial)) {
            const RayleighQuotient found = iterate(cholesky_, v, bounds.norm);
            update_cost_ += steps_per_factor;
            below = trial;
            quotient = std::min(quotient, found.value);
            above = std::min(above, quotient);
            trial = std::max(found.value - found.residual, (below + above) / 2);
            trial = std::min(trial, above - width());
        } else {
            above = trial;
            trial = (below + above) / 2;
        }
    }
    return quotient - above <= 2 * width() ? quotient : above;
}

}  // namespace phisd::metrics
