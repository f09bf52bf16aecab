#include "model/objective.hpp"

namespace phisd {

namespace {

const Geometry flat_geometry{};

}  // namespace

Objective::Objective(Problem& energy)
    : problem(energy),
      geometry(flat() ? flat_geometry : *energy.traits().geometry),
      space(energy),
      norm_of_ones_(std::sqrt(space.total())) {
    if (geometry.has_mass()) {
        space = Space(energy, [this](Block vectors) { geometry.apply_mass(vectors); });
        norm_of_ones_ = space.norm(Vector(space.size(), 1.0));
    }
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
    const Evaluation evaluation = problem.gradient(x, g);
    if (evaluation == Evaluation::ok) {
        geometry.solve_mass(g);
        geometry.project(space, x, g);
    }
    return evaluation;
}

Evaluation Objective::gradient_beside(In x, double t, In v, Out point, Out g) {
    move(x, t, v, point);
    const Evaluation evaluation = gradient(point, g);
    if (evaluation == Evaluation::ok) {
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
    };
    const auto apply = [this, &metric](ConstBlock v, Block out) {
        metric.apply(v, out);
        geometry.solve_mass(out);
    };
    return {metric.name(), solve, apply};
}

}  // namespace phisd
