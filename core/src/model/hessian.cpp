#include "model/hessian.hpp"

#include <algorithm>

namespace phisd {

void Hessian::move_to(In x, In gradient) {
    x_ = x;
    gradient_ = gradient;
    if (objective.geometry.codimension() > 0) {
        full_gradient_.resize(x.size());
        if (objective.problem.gradient(x, full_gradient_) != Evaluation::ok) {
            throw PluginError("problem " + objective.problem.traits().name +
                              ": gradient failed where it had worked before");
        }
        objective.geometry.solve_mass(full_gradient_);
    }
    objective.problem.linearize(x);
    if (locks_symmetries || objective.problem.traits().constraints > 0) {
        constraints_ = objective.zero_modes(x, locked);
    } else {
        locked.count = 0;
    }
    declared_ = locked.count;
    if (symmetry_limit < infinity) {
        const SmallVector curvatures = diagonalize_symmetries().curvatures;
        locked.count = constraints_;
        for (Index j = 0; j < curvatures.size(); ++j) {
            if (std::abs(curvatures[j]) < symmetry_limit) {
                locked.add(space, symmetries().col(j));
            }
        }
        declared_ = locked.count;
    }
}

Hessian::Symmetries Hessian::diagonalize_symmetries() {
    const Block modes = symmetries();
    Columns images(modes.rows, modes.cols);
    apply(modes, images.view());
    const Decomposition parts = decompose(gram(space, inputs(modes), inputs(images.view())));
    combine(space, inputs(modes), parts.vectors, outputs(modes));
    combine(space, inputs(images.view()), parts.vectors, outputs(images.view()));
    project_out(space, locked.vectors(), images.view());
    SmallVector couplings(modes.cols);
    for (Index j = 0; j < modes.cols; ++j) {
        couplings[j] = space.norm(images.col(j));
    }
    return {parts.values, couplings};
}

void Hessian::apply(ConstBlock v, Block out) {
    if (!full_gradient_.empty()) {
        scratch_.rows = v.rows;
        scratch_.values.assign(v.flat().begin(), v.flat().end());
        make_tangent(scratch_.view());
        v = scratch_.view();
    }
    if (by_differences) {
        objective.problem.difference_products(v, out);
    } else {
        objective.problem.hessian_product(v, out);
    }
    objective.geometry.solve_mass(out);
    if (!full_gradient_.empty()) {
        objective.geometry.add_curvature(space, x_, full_gradient_, v, out);
        make_tangent(out);
    }
}

void Hessian::apply_untested(ConstBlock v, Block out) {
    if (objective.is_plain() && !by_differences) {
        objective.problem.untested_product(v, out);
    } else {
        apply(v, out);
    }
}

double Hessian::product_error(In v, In image, Out scratch) {
    double error = 0;
    // Halving the difference step changes a product by most of its truncation error and, on
    // average, by more than its noise.
    if (Problem& problem = objective.problem; inexact()) {
        const double step = problem.difference_step();
        problem.set_difference_step(step / 2);
        apply_projected(v, scratch);
        problem.set_difference_step(step);
        error = std::max(2 * space.distance(image, scratch), noise_in_product(v));
    }
    return error + curvature_error(v, scratch);
}

double Hessian::noise_in_product(In v) {
    const Problem& problem = objective.problem;
    // With few unknowns the noise's norm is often several times its mean.
    const double bound = gradient_noise.level() * (1 + 4 / std::sqrt(space.total()));
    return bound == 0 ? 0
                      : bound * space.max_norm(v) / (problem.difference_step() * problem.length());
}

/// The constraints' curvature may cancel most of a product, but none of its error.
double Hessian::curvature_error(In v, Out scratch) {
    if (full_gradient_.empty()) {
        return 0;
    }
    std::ranges::fill(scratch, 0.0);
    objective.geometry.add_curvature(space, x_, full_gradient_, v, scratch);
    return product_roundings * epsilon * space.norm(scratch) +
           objective.geometry.curvature_error(space, x_, full_gradient_, v);
}

double Hessian::declared_error() {
    if (!objective.problem.traits().has_gradient_error) {
        return 0;
    }
    Vector error(x_.size());
    objective.problem.gradient_error(x_, error);
    objective.geometry.solve_mass(error);
    return space.norm(error);
}

void Hessian::measure(Out probe, Out image, Out scratch) {
    // Each unknown is off by a random part of its last place.
    std::transform(probe.begin(), probe.end(), x_.begin(), scratch.begin(), std::multiplies());
    std::ranges::transform(scratch, objective.problem.scales(), scratch.begin(), std::divides());
    apply_projected(scratch, image);
    const double normal = full_gradient_.empty() ? 0 : space.norm(full_gradient_);
    gradient_floor = epsilon * (space.norm(image) + normal) +
                     objective.geometry.projection_error() * normal + declared_error();
    if (!inexact() || gradient_.empty() || !measure_by_stencil(probe, scratch)) {
        SymmetricOperator::measure(probe, image, scratch);
    }
}

/// The four calls that give a product and its error also show whether the noise has changed.
bool Hessian::measure_by_stencil(In probe, Out scratch) {
    const Point point{x_, gradient_, space.norm(gradient_)};
    Vector v(probe.begin(), probe.end());
    make_tangent(v);
    Stencil stencil(objective);
    const auto sample = [&] {
        return stencil.central(point, v, objective.problem.difference_step()) && stencil.halve();
    };
    if (!sample()) {
        return false;
    }
    if (gradient_noise.differs_from(stencil, gradient_floor + epsilon * point.gradient_norm)) {
        measure_noise();
        if (!sample()) {
            return false;
        }
    }
    const double length = space.norm(v);
    project_out(space, locked.vectors(), stencil.slope());
    norm = space.norm(stencil.slope()) / length;
    const double error = std::max(2 * space.norm(stencil.slope_change()), noise_in_product(v));
    noise = rounding() + (error + curvature_error(v, scratch)) / length;
    return true;
}

void Hessian::draw(Out out) {
    random_.next(space, out);
    project(out);
}

void Hessian::measure_noise() {
    const Point point{x_, gradient_, space.norm(gradient_)};
    gradient_noise.measure(point, gradient_floor + epsilon * point.gradient_norm);
}

// Near the origin the state's rounding says nothing of the terms that cancel in the gradient.
double Hessian::gradient_rounding() const {
    return 4 * gradient_floor + rounding() * objective.extent();
}

double Hessian::slope_error(In v) const {
    return gradient_noise.along(v) + 4 * gradient_floor +
           10 * rounding() * objective.problem.length();
}

void Hessian::archive(Archive& archive) {
    archive("modes.symmetry_limit", symmetry_limit);
    if (archive.has("noise.draws")) {
        archive("noise.draws", random_.draws);
    }
    gradient_noise.archive(archive);
}

/// What the projection leaves of the axes.
Small Hessian::free_basis() {
    const Index n = space.size();
    Small basis = Small::Identity(n, n);
    if (objective.flat() && !objective.scaled() && locked.count == 0) {
        return basis;
    }
    if (objective.scaled()) {
        basis.diagonal() = as_small(objective.problem.scales());
    }
    const Block axes(basis.data(), n, n);
    project(axes);
    const Decomposition spread = decompose(gram(space, inputs(axes), inputs(axes)));
    return basis * spread.vectors.rightCols(room()) *
           spread.values.tail(room()).cwiseSqrt().cwiseInverse().asDiagonal();
}

Decomposition Hessian::decompose_whole() {
    if (objective.flat() && !objective.scaled()) {
        return SymmetricOperator::decompose_whole();
    }
    const Index n = space.size();
    Small basis = free_basis();
    const Block free(basis.data(), n, room());
    Columns images(n, room());
    apply(free, images.view());
    Decomposition whole = decompose(gram(space, inputs(free), inputs(images.view())));
    whole.vectors = basis * whole.vectors;
    return whole;
}

}  // namespace phisd
