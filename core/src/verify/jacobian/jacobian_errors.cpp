#include "verify/jacobian/jacobian_errors.hpp"

#include "solvers/schur_modes.hpp"

namespace phisd {

namespace {

/// An entry of one random vector may be small, and hide its column.
constexpr int tested_lines = 2;
/// The largest entry of a product with such a vector is about this share of the matrix's norm.
constexpr double entry_share = 0.25;

/// A kink beside the point, or a bend in an unknown of small units, is missed by a shorter step.
/// The step shrinks by this factor, so many times, while what it showed would stand out of the
/// rounding by the third number.
constexpr double kink_test_shortening = 32;
constexpr int most_kink_shortenings = 4;
constexpr double visible_kink = 100;

/// The largest entry of `values` beyond `allowance` and a multiple of `errors`. It overwrites them.
double largest_excess(Space& space, Out values, double allowance, In errors = {}) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double own = errors.empty() ? 0 : 4 * std::abs(errors[i]);
        values[i] = std::max(std::abs(values[i]) - allowance - own, 0.0);
    }
    return space.max_norm(values) / entry_share;
}

/// Where the Jacobian vanishes, the second derivative still shows what cancels in g.
double error_in_gradient(const Point& point, Hessian& jacobian) {
    const Problem& problem = jacobian.objective.problem;
    double error = jacobian.gradient_error();
    Vector v(point.x.size());
    for (int line = 0; line < tested_lines; ++line) {
        jacobian.draw(v);
        std::ranges::transform(v, point.x, v.begin(), [&](double entry, double x) {
            return entry * std::max(problem.length(), std::abs(x));
        });
        jacobian.project(v);
        if (Stencil stencil(jacobian.objective);
            stencil.central(point, v, problem.difference_step())) {
            error = std::max(error, product_roundings * epsilon *
                                        jacobian.space.norm(stencil.bend()) / entry_share);
        }
    }
    return error;
}

JacobianErrors errors_along_lines(const Point& point, Hessian& jacobian, double gradient_error) {
    Space& space = jacobian.space;
    JacobianErrors errors{.gradient = gradient_error};
    Vector v(space.size());
    Vector image(space.size());
    for (int line = 0; line < tested_lines; ++line) {
        Stencil stencil(jacobian.objective);
        jacobian.draw(v);
        if (!stencil.central(point, v, jacobian.objective.problem.difference_step()) ||
            !stencil.halve()) {
            continue;
        }
        const double blur = errors.gradient / stencil.t();
        space.scale(stencil.t(), stencil.bend_change(), image);
        errors.jump =
            std::max(errors.jump, largest_excess(space, image, Stencil::fourth_gain * blur));
        if (!jacobian.inexact()) {
            jacobian.apply(v, image);
            space.add(1, image, -1, stencil.slope(), image);
            jacobian.project(image);
            errors.mismatch = std::max(
                errors.mismatch,
                largest_excess(space, image, blur + jacobian.noise, stencil.slope_change()));
        }
    }
    return errors;
}

}  // namespace

JacobianErrors measure_jacobian_errors(const Point& point, Hessian& jacobian) {
    Problem& problem = jacobian.objective.problem;
    measure_jacobian(jacobian);
    JacobianErrors errors = errors_along_lines(point, jacobian, error_in_gradient(point, jacobian));
    if (errors.structural() > 0 || jacobian.gradient_noise.level() > 0) {
        jacobian.measure_noise();
        measure_jacobian(jacobian);
        errors = errors_along_lines(point, jacobian, error_in_gradient(point, jacobian));
    }
    for (int count = 0; count < most_kink_shortenings && errors.jump > 0; ++count) {
        const double step = problem.difference_step() / kink_test_shortening;
        if (errors.jump * step * problem.length() < visible_kink * errors.gradient) {
            break;
        }
        problem.set_difference_step(step);
        measure_jacobian(jacobian);
        errors = errors_along_lines(point, jacobian, errors.gradient);
    }
    errors.mismatch = errors.mismatch > errors.jump ? errors.mismatch : 0;
    if (jacobian.symmetries().cols > 0) {
        Columns images(jacobian.symmetries());
        jacobian.apply(jacobian.symmetries(), images.view());
        errors.symmetry =
            std::sqrt(gram(jacobian.space, inputs(images.view()), inputs(images.view())).trace());
    }
    return errors;
}

std::optional<NewtonSteps> newton_steps(const Point& point, Hessian& jacobian,
                                        const JacobianErrors& errors, const NewtonSolver& solve) {
    Space& space = jacobian.space;
    const Problem& problem = jacobian.objective.problem;
    Vector b(space.size());
    NewtonSteps steps{b, b};
    space.scale(-1, point.gradient, b);
    solve(b, steps.step);
    if (jacobian.room() > 0) {
        jacobian.draw(b);
        space.scale(errors.gradient / space.norm(b), b, b);
        solve(b, steps.uncertainty);
    }
    if (space.any(!space.all_finite(steps.step) || !space.all_finite(steps.uncertainty))) {
        return std::nullopt;
    }
    // An eigenvalue that lets it be longer is lost within this much already.
    const double longest = problem.difference_step() * problem.length();
    space.scale(longest / std::max(longest, space.max_norm(steps.uncertainty)), steps.uncertainty,
                steps.uncertainty);
    return steps;
}

Columns change_of_images(const Point& point, Hessian& jacobian, In step, ConstBlock v,
                         ConstBlock images) {
    Objective& objective = jacobian.objective;
    Space& space = jacobian.space;
    Columns change(v.rows, v.cols);
    const double largest = space.max_norm(step);
    if (!std::isnormal(largest)) {
        return change;
    }
    // Over a shorter distance the change would be lost in the products' errors.
    double t = objective.problem.difference_step() * objective.problem.length() / largest;
    Vector moved(space.size());
    Vector g(space.size());
    constexpr int most_tries = 8;
    for (int attempt = 0; attempt < most_tries; ++attempt, t /= -4) {
        objective.move(point.x, t, step, moved);
        if (objective.gradient(moved, g) == Evaluation::ok) {
            break;
        }
    }
    Hessian beside(objective);
    beside.by_differences = jacobian.by_differences;
    beside.locks_symmetries = false;
    beside.move_to(moved);
    beside.apply(v, change.view());
    objective.problem.linearize(point.x);
    for (Index j = 0; j < v.cols; ++j) {
        space.add(1 / t, change.col(j), -1 / t, images.col(j), change.col(j));
    }
    jacobian.project(change.view());
    return change;
}

Spectrum begin_spectrum(Hessian& jacobian, const NewtonSteps& steps) {
    const Problem& problem = jacobian.objective.problem;
    Spectrum spectrum{.unknowns = jacobian.space.total(),
                      .remaining = jacobian.space.max_norm(steps.step) / problem.length(),
                      .non_gradient = true,
                      .newton_step = jacobian.space.norm(steps.step)};
    spectrum.reach = std::max(spectrum.reach, problem.difference_step() / 2);
    return spectrum;
}

Spectrum bound_with_least_shift(Hessian& jacobian, const JacobianErrors& errors,
                                const ShiftedBounds& bound) {
    if (auto plain = bound(0); plain && plain->near() && plain->without_sign() == 0) {
        return std::move(*plain);
    }
    const Objective& objective = jacobian.objective;
    const double shift =
        std::max({errors.gradient / (objective.problem.difference_step() * objective.extent()),
                  jacobian.noise, std::numeric_limits<double>::min()});
    return bound(shift).value_or(Spectrum{.remaining = infinity, .non_gradient = true});
}

}  // namespace phisd
