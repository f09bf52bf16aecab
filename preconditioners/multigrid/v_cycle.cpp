#include "multigrid/v_cycle.hpp"

namespace phisd::metrics {
namespace {

/// A diagonal entry is raised to this share of its row's radius, so that a sweep cannot blow up.
constexpr double least_dominance = 0.6;

double row_times(const SingleRows& rows, Index i, In v) {
    double sum = 0;
    for (Index p = rows.start[i]; p < rows.start[i + 1]; ++p) {
        sum += rows.value[p] * v[rows.index[p]];
    }
    return sum;
}

/// out += factor times row i.
void add_row(const SingleRows& rows, Index i, double factor, Out out) {
    for (Index p = rows.start[i]; p < rows.start[i + 1]; ++p) {
        out[rows.index[p]] += factor * rows.value[p];
    }
}

}  // namespace

void VCycle::assign(const SymmetricMatrix& a) {
    hierarchy_ = {};  // Before the new one takes as much again.
    hierarchy_ = aggregate(a);
    const std::vector<Level>& levels = hierarchy_.levels;
    work_.resize(levels.size());
    for (std::size_t depth = 0; depth < levels.size(); ++depth) {
        const Vector& next =
            depth + 1 < levels.size() ? levels[depth + 1].mass : hierarchy_.coarsest_mass;
        work_[depth] = {levels[depth].mass, levels[depth].mass, next, next};
    }
    if (!hierarchy_.coarsest_mass.empty()) {
        coarsest_.assign(hierarchy_.coarsest.view());
    }
}

bool VCycle::factorize(double shift) {
    for (std::size_t depth = 0; depth < work_.size(); ++depth) {
        const Level& level = hierarchy_.levels[depth];
        Vector& inverse = work_[depth].inverse;
        for (std::size_t i = 0; i < inverse.size(); ++i) {
            const double diagonal = level.diagonal[i] + shift * level.mass[i];
            inverse[i] = 1 / std::max(diagonal, least_dominance * level.radius[i]);
            if (!(diagonal > rounding_level * level.unit) || !std::isfinite(inverse[i])) {
                return false;
            }
        }
    }
    const Vector& mass = hierarchy_.coarsest_mass;
    for (Index i = 0; i < std::ssize(mass); ++i) {
        coarsest_.matrix().diagonal(i) =
            diagonal_entry(hierarchy_.coarsest.view(), i) + shift * mass[i];
    }
    return mass.empty() || coarsest_.factorize();
}

// Row i of L is also column i of its transpose, whose terms a sweep hands on as it goes.
void VCycle::cycle(std::size_t depth, In b, Out y) {
    const Index n = std::ssize(b);
    if (depth == work_.size()) {
        coarsest_.solve(n > 0 ? 1 : 0, b, y);
        return;
    }
    const Level& level = hierarchy_.levels[depth];
    auto& [inverse, residual, coarse_b, coarse_y] = work_[depth];
    for (Index i = 0; i < n; ++i) {
        y[i] = (b[i] - level.unit * row_times(level.lower, i, y)) * inverse[i];
        residual[i] = 0;
        add_row(level.lower, i, -level.unit * y[i], residual);
    }
    std::ranges::fill(coarse_b, 0.0);
    for (Index i = 0; i < n; ++i) {
        add_row(level.prolongation, i, residual[i], coarse_b);
    }
    cycle(depth + 1, coarse_b, coarse_y);
    for (Index i = 0; i < n; ++i) {
        y[i] += row_times(level.prolongation, i, coarse_y);
        residual[i] = b[i] - level.unit * row_times(level.lower, i, y);
    }
    for (Index i = n - 1; i >= 0; --i) {
        y[i] = residual[i] * inverse[i];
        add_row(level.lower, i, -level.unit * y[i], residual);
    }
}

}  // namespace phisd::metrics
