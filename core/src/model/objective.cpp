#include "model/objective.hpp"

#include <algorithm>

namespace phisd {

namespace {

/// Applies `operation` to each entry and the square of its scale.
template <class Operation>
void with_squares(In scales, Block vectors, Operation operation) {
    for (Index j = 0; j < vectors.cols && !scales.empty(); ++j) {
        std::ranges::transform(
            vectors.col(j), scales, vectors.col(j).begin(),
            [&](double entry, double scale) { return operation(entry, scale * scale); });
    }
}

}  // namespace

void FlatGeometry::apply_mass(Block vectors) const {
    with_squares(scales, vectors, std::divides());
}

void FlatGeometry::solve_mass(Block vectors) const {
    with_squares(scales, vectors, std::multiplies());
}

Objective::Objective(Problem& energy)
    : problem(energy),
      geometry(flat() ? flat_geometry_ : *energy.traits().geometry),
      space(energy) {
    choose_norm();
}

Objective::~Objective() {
    if (set_scales_) {
        problem.set_scales({});
    }
}

void Objective::choose_norm() {
    space = geometry.has_mass()
                ? Space(problem, [this](Block vectors) { geometry.apply_mass(vectors); })
                : Space(problem);
    norm_of_ones_ = geometry.has_mass() && !flat() ? space.norm(Vector(space.size(), 1.0))
                                                   : std::sqrt(space.total());
}

void Objective::set_scales(Vector scales) {
    set_scales_ = true;
    problem.set_scales(std::move(scales));
    flat_geometry_.scales = problem.scales();
    choose_norm();
}

void Objective::use_plain_norm() {
    flat_geometry_.scales = {};
    choose_norm();
}

In Objective::plain(In gradient) {
    if (!scaled()) {
        return gradient;
    }
    scratch_.assign(gradient.begin(), gradient.end());
    geometry.apply_mass(scratch_);
    return scratch_;
}

In Objective::carried(In from, In to, In v) {
    if (flat()) {
        return v;
    }
    scratch_.assign(v.begin(), v.end());
    geometry.transport(space, from, to, scratch_);
    return scratch_;
}

Evaluation Objective::gradient(In x, Out g) {
    if (!flat() && space.any(!space.all_finite(x))) {
        return Evaluation::outside_domain;
    }
    const Evaluation evaluation = problem.gradient(x, g);
    if (evaluation == Evaluation::ok) {
        geometry.solve_mass(g);
        geometry.project(space, x, g);
    }
    return evaluation;
}

Evaluation Objective::gradient_beside(In x, double t, In v, Out point, Out g) {
    const bool curved = curves != nullptr && std::ranges::equal(x, curves->anchor());
    curved ? space.copy(curves->moved(t, v), point) : move(x, t, v, point);
    const Evaluation evaluation = gradient(point, g);
    if (evaluation == Evaluation::ok) {
        if (curved) {
            curves->carry_back(point, g);
        }
        geometry.transport(space, point, x, g);
    }
    return evaluation;
}

Index Objective::zero_modes(In x, OrthonormalBasis& basis) {
    const Traits& traits = problem.traits();
    const Block modes = basis.reserve(space.size(), traits.most_zero_modes);
    const Index given = modes.cols == 0 ? 0 : problem.zero_modes(x, modes);
    Index constraints = basis.count = 0;
    for (Index j = 0; j < given; ++j) {
        geometry.project(space, x, modes.columns(j, 1));
        basis.add(space, modes.col(j));
        constraints = j < traits.constraints ? basis.count : constraints;
    }
    return constraints;
}

Preconditioner Objective::preconditioner(Metric& metric) {
    const auto solve = [this, &metric](ConstBlock b, Block out) {
        Columns weighted;
        if (geometry.has_mass()) {
            weighted = Columns(b);
            geometry.apply_mass(weighted.view());
            b = weighted.view();
        }
        metric.solve(b, out);
        if (const Vector& scales = problem.scales(); !scales.empty()) {
            Columns diagonal(b);
            with_squares(scales, diagonal.view(), std::multiplies());
            for (Index j = 0; j < out.cols; ++j) {
                space.add(metric_weight, out.col(j), 1, diagonal.col(j), out.col(j));
            }
        }
    };
    const auto apply = [this, &metric](ConstBlock v, Block out) {
        metric.apply(v, out);
        geometry.solve_mass(out);
    };
    const auto untested = [this, &metric, solve](ConstBlock b, Block out) {
        is_plain() ? metric.untested_solve(b, out) : solve(b, out);
    };
    const auto test = [&metric](ConstBlock b, ConstBlock out) { metric.test_solve(b, out); };
    return {metric.name(), solve, metric.has_apply() ? std::function(apply) : nullptr, untested,
            test};
}

}  // namespace phisd
