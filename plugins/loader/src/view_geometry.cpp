#include "view_geometry.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace phisd::loader {

ViewGeometry::ViewGeometry(Problem& problem)
    : problem_(problem), geometry_(problem.traits().geometry.get()) {
    // Within this ratio one shift of the diagonal suits all unknowns.
    constexpr double even_masses = 8;
    const In masses = geometry_ != nullptr ? geometry_->lumped_mass() : In();
    if (masses.empty()) {
        return;
    }
    typical_mass_ = std::reduce(masses.begin(), masses.end()) / static_cast<double>(masses.size());
    if (std::ranges::max(masses) > even_masses * std::ranges::min(masses)) {
        for (const double mass : masses) {
            scales_.push_back(std::sqrt(typical_mass_ / mass));
        }
    }
}

void ViewGeometry::move_to(In x) {
    if (!is_curved() || std::ranges::equal(x, x_)) {
        return;
    }
    x_.assign(x.begin(), x.end());
    gradient_.resize(x.size());
    if (problem_.gradient(x, gradient_) != Evaluation::ok) {
        std::ranges::fill(gradient_, 0.0);
    }
    geometry_->solve_mass(gradient_);
}

void ViewGeometry::add_curvature(ConstBlock v, Block products) const {
    if (!is_curved()) {
        return;
    }
    Space space = problem_.space();
    Columns curvature(v.rows, v.cols);
    geometry_->add_curvature(space, x_, gradient_, v, curvature.view());
    geometry_->apply_mass(curvature.view());
    std::ranges::transform(curvature.values, products.flat(), products.data, std::plus());
}

void ViewGeometry::add_curvature(In x, SparseMatrix& hessian) {
    if (!is_curved()) {
        return;
    }
    move_to(x);
    const Vector ones(x.size(), 1.0);
    Vector sums(x.size());
    add_curvature(ones, sums);

    SparseMatrix sum;
    sum.column.reserve(hessian.column.size());
    sum.value.reserve(hessian.column.size());
    for (Index i = 0; i < std::ssize(sums); ++i) {
        Index e = hessian.row_start[i];
        const auto copy_before = [&](Index column) {
            for (; e < hessian.row_start[i + 1] && hessian.column[e] < column; ++e) {
                sum.column.push_back(hessian.column[e]);
                sum.value.push_back(hessian.value[e]);
            }
        };
        copy_before(i);
        const bool stored = e < hessian.row_start[i + 1] && hessian.column[e] == i;
        sum.column.push_back(i);
        sum.value.push_back(sums[i] + (stored ? hessian.value[e++] : 0));
        copy_before(std::ssize(sums));
        sum.row_start.push_back(std::ssize(sum.column));
    }
    hessian = std::move(sum);
}

void ViewGeometry::drop_mass(Eigenpairs& pairs) const {
    if (geometry_ == nullptr || !geometry_->has_mass()) {
        return;
    }
    Space plain(problem_);
    for (Index j = 0; j < pairs.vectors.cols(); ++j) {
        const Out v = pairs.vectors.col(j);
        const double norm = plain.norm(v);
        plain.scale(1 / norm, v, v);
        pairs.values[j] /= norm * norm;
    }
}

}  // namespace phisd::loader
