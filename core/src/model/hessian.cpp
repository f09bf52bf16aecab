#include "model/hessian.hpp"

#include <algorithm>

namespace phisd {

void Hessian::move_to(In x) {
    x_ = x;
    if (objective.geometry.codimension() > 0) {
        full_gradient_.resize(x.size());
        if (objective.problem.gradient(x, full_gradient_) != Evaluation::ok) {
            throw PluginError("problem " + objective.problem.traits().name +
                              ": gradient failed where it had worked before");
        }
        objective.geometry.solve_mass(full_gradient_);
    }
    objective.problem.linearize(x);
    constraints_ = objective.zero_modes(x, locked);
    declared_ = locked.count;
    if (symmetry_limit < infinity) {
        const SmallVector curvatures = diagonalize_symmetries();
        locked.count = constraints_;
        for (Index j = 0; j < curvatures.size(); ++j) {
            if (std::abs(curvatures[j]) < symmetry_limit) {
                locked.add(space, symmetries().col(j));
            }
        }
        declared_ = locked.count;
    }
}

SmallVector Hessian::diagonalize_symmetries() {
    const Block modes = symmetries();
    Columns images(modes.rows, modes.cols);
    apply(modes, images.view());
    const Decomposition parts = decompose(gram(space, inputs(modes), inputs(images.view())));
    combine(space, inputs(modes), parts.vectors, outputs(modes));
    return parts.values;
}

void Hessian::apply(ConstBlock v, Block out) {
    if (!full_gradient_.empty()) {
        scratch_ = Columns(v);
        make_tangent(scratch_.view());
        v = scratch_.view();
    }
    objective.problem.hessian_product(v, out);
    objective.geometry.solve_mass(out);
    if (!full_gradient_.empty()) {
        objective.geometry.add_curvature(space, x_, full_gradient_, v, out);
        make_tangent(out);
    }
}

double Hessian::product_error(In v, In image, Out scratch) {
    double error = 0;
    // Halving the difference step changes a product by most of its truncation error and by more
    // than its noise.
    if (Problem& problem = objective.problem; problem.differenced()) {
        const double length = problem.length();
        problem.set_length(length / 2);
        apply_projected(v, scratch);
        problem.set_length(length);
        error = 2 * space.distance(image, scratch);
    }
    // The constraints' curvature may cancel most of a product, but none of its rounding.
    if (!full_gradient_.empty()) {
        std::ranges::fill(scratch, 0.0);
        objective.geometry.add_curvature(space, x_, full_gradient_, v, scratch);
        error += product_roundings * epsilon * space.norm(scratch);
    }
    return error;
}

void Hessian::measure(Out probe, Out image, Out scratch) {
    SymmetricOperator::measure(probe, image, scratch);
    // Each unknown is off by a random part of its last place.
    std::transform(probe.begin(), probe.end(), x_.begin(), probe.begin(), std::multiplies());
    apply_projected(probe, image);
    gradient_floor =
        epsilon * (space.norm(image) + (full_gradient_.empty() ? 0 : space.norm(full_gradient_)));
}

Decomposition Hessian::decompose_whole() {
    if (objective.flat()) {
        return SymmetricOperator::decompose_whole();
    }
    // An orthonormal basis of what the projection leaves of the axes.
    const Index n = space.size();
    Small basis = Small::Identity(n, n);
    const Block axes(basis.data(), n, n);
    project(axes);
    const Decomposition spread = decompose(gram(space, inputs(axes), inputs(axes)));
    basis = basis * spread.vectors.rightCols(room()) *
            spread.values.tail(room()).cwiseSqrt().cwiseInverse().asDiagonal();
    const Block free(basis.data(), n, room());
    Columns images(n, room());
    apply(free, images.view());
    Decomposition whole = decompose(gram(space, inputs(free), inputs(images.view())));
    whole.vectors = basis * whole.vectors;
    return whole;
}

}  // namespace phisd
