#include "verify/assumptions.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// With few unknowns a random vector is more likely to miss a direction, and costs less.
constexpr Index few_unknowns = 100;

/// A defect is a fault above this share of the Hessian's Frobenius norm, or of the guard.
constexpr double gross_defect = 0.01;
constexpr double defect_share = 0.1;

/// A change of H by d along a unit vector u shows as d u'r, and |u'r| is rarely under this.
constexpr double least_overlap = 1e-3;
/// Of several random vectors, one has this much.
constexpr double best_overlap = 0.25;
constexpr Index most_lines = 6;

/// Lines reach this many Newton steps, within these shares of the length. They are shortened to a
/// quarter of that to leave out a kink that is farther off than the critical point.
constexpr double newton_steps = 8;
constexpr double least_line = 1e-5;
constexpr double most_line = 1e-2;
constexpr double least_shortened_line = 1e-7;

/// A declared symmetry is believed while its curvature is under this share of the softest other.
constexpr double symmetry_share = 0.1;

/// Declared modes are looked at this far away, in lengths; and the gradient, if they have turned.
constexpr double turn_step = 1e-3;
constexpr double constraint_step = 0.03;

/// How far the stencil's two slopes differ beyond what the problem's Hessians at its ends predict:
/// by half the jump at a kink, and else by the cube of the step. It spares two gradient calls.
double unexplained_bend(const Point& point, Hessian& hessian, Stencil& stencil, In r) {
    Objective& objective = hessian.objective;
    const Out rest = stencil.slope_change();
    const Out scratch = stencil.bend_change();
    objective.space.scale(stencil.t(), stencil.bend(), rest);
    for (const double side : {1, -1}) {
        objective.move(point.x, side * stencil.t(), r, scratch);
        objective.problem.linearize(scratch);
        hessian.apply(r, scratch);
        objective.space.add(1, rest, -side / 2, scratch, rest);
    }
    objective.problem.linearize(point.x);
    project_out(objective.space, hessian.locked.vectors(), rest);
    return 2 * objective.space.norm(rest);
}

/// Samples one line, and returns the jump in H r that its stencil shows.
std::optional<double> jump_along(const Point& point, Hessian& hessian, Stencil& stencil, In r,
                                 double remaining, double tolerance, In image) {
    Space& space = hessian.space;
    const bool noisy = hessian.gradient_noise.level() > 0;
    const double noise = 3 * hessian.gradient_error();
    double step = noisy ? hessian.objective.problem.difference_step()
                        : std::clamp(newton_steps * remaining, least_line, most_line);
    for (bool first = true; stencil.central(point, r, step); first = false) {
        const double t = stencil.t();
        project_out(space, hessian.locked.vectors(), stencil.slope());
        if (first && (image.empty() || space.distance(stencil.slope(), image) <= tolerance) &&
            (t * space.norm(stencil.bend()) <= tolerance ||
             (!image.empty() && hessian.objective.flat() &&
              unexplained_bend(point, hessian, stencil, r) <= tolerance))) {
            break;
        }
        const double rounding = product_roundings * epsilon * t * space.norm(stencil.slope());
        if (!stencil.halve()) {
            break;
        }
        const double jump = (stencil.fourth() - noise - rounding) * Stencil::fourth_gain / t;
        step /= 4;
        if (jump <= tolerance || noisy ||
            step < std::max(newton_steps / 4 * remaining, least_shortened_line)) {
            return jump > tolerance ? jump : 0;
        }
    }
    return std::nullopt;
}

/// The declared modes as the problem gives them, with their norms.
std::pair<Columns, Vector> declared_modes(Objective& objective, In x) {
    Columns modes(objective.space.size(), objective.problem.traits().most_zero_modes);
    Vector norms(objective.problem.zero_modes(x, modes.view()));
    for (Index j = 0; j < std::ssize(norms); ++j) {
        norms[j] = objective.space.norm(modes.col(j));
    }
    return {std::move(modes), std::move(norms)};
}

/// Whether u'Hv and v'Hu differ at the point, by differences.
bool is_asymmetric_at(const Point& point, Hessian& hessian, In u, In v) {
    Space& space = hessian.space;
    Stencil stencil(hessian.objective);
    double difference = 0;
    double error = 0;
    for (const auto& [sign, a, b] : {std::tuple(1, u, v), {-1, v, u}}) {
        if (!stencil.central(point, a, hessian.objective.problem.difference_step()) ||
            !stencil.halve()) {
            return false;
        }
        difference += sign * space.dot(b, stencil.slope());
        error += space.norm(b) * (4 * space.norm(stencil.slope_change()) +
                                  3 * hessian.gradient_error() / stencil.t());
    }
    return std::abs(difference) > error;
}

}  // namespace

ProductDefects measure_defects(Hessian& hessian, bool thorough) {
    constexpr double surely_rounding = 1e-6;
    Space& space = hessian.space;
    const Index count = hessian.inexact() ? 3 : 2;  // u, v and u + v.
    const Scratch vectors(space, count);
    const Scratch images(space, count);
    const Scratch spare(space);
    const Out scratch = spare.col(0);
    ProductDefects found;
    const Index pairs = thorough ? 10 : space.total() <= few_unknowns ? 3 : 2;
    for (Index pair = 0; pair < pairs; ++pair) {
        for (Index j = pair == 0 || thorough ? 0 : 1; j < count; ++j) {
            j < 2 ? hessian.draw(vectors.col(j))
                  : space.add(1, vectors.col(0), 1, vectors.col(1), vectors.col(j));
            hessian.apply_projected(vectors.col(j), images.col(j));
        }
        const Small products =
            gram(space, inputs(vectors.col(0), vectors.col(1)),
                 inputs(images.col(0), images.col(1), vectors.col(0), vectors.col(1)));
        const Eigen::Vector2d norms(std::sqrt(products(0, 2)), std::sqrt(products(1, 3)));
        const double skew = std::abs(products(0, 1) - products(1, 0));
        double nonlinearity = 0;
        if (count > 2) {
            space.add(1, images.col(0), 1, images.col(1), scratch);
            nonlinearity = space.distance(scratch, images.col(2));
        }
        if (std::max(skew, nonlinearity) <= surely_rounding * hessian.norm * norms[0]) {
            continue;
        }
        double error = hessian.rounding() * norms.sum();
        for (Index j = 0; j < count; ++j) {
            error += hessian.product_error(vectors.col(j), images.col(j), scratch);
        }
        // An error points in no particular direction.
        const double along = norms.maxCoeff() * std::min(1.0, 4 / std::sqrt(space.total()));
        // u'Hv - v'Hu has a standard deviation of 2/3 of the skew part's norm.
        found.skew = std::max(found.skew, skew > error * along ? 1.5 * skew : 0);
        found.nonlinearity =
            std::max(found.nonlinearity, nonlinearity > error ? nonlinearity / best_overlap : 0);
        if (found.nonlinearity > gross_defect * hessian.norm * std::sqrt(hessian.room())) {
            break;
        }
    }
    return found;
}

std::string ProductDefects::fault(const Hessian& hessian, const Spectrum* spectrum) const {
    const double whole = hessian.norm * std::sqrt(hessian.room());
    const double limit = std::min(
        gross_defect * whole, spectrum == nullptr ? infinity : defect_share * spectrum->guard());
    if (nonlinearity > limit) {
        return fmt::format(
            "the gradient has a kink here, so that its differences are off any Hessian's by up to "
            "{:.2g}",
            nonlinearity);
    }
    if (skew > limit) {
        return fmt::format(
            "the Hessian is not symmetric, so this is the gradient of no energy: its skew part has "
            "a "
            "norm of about {:.2g}, beside {:.2g} for the whole",
            skew, whole);
    }
    return "";
}

Smoothness test_smoothness(const Point& point, Hessian& hessian, const Spectrum& spectrum,
                           ConstBlock modes) {
    Space& space = hessian.space;
    const double tolerance = least_overlap * spectrum.guard();
    Stencil stencil(hessian.objective);
    const Scratch work(space, 2);
    const Out r = work.col(0);
    const Out image = hessian.inexact() ? Out() : work.col(1);
    SmallVector jumps = SmallVector::Zero(modes.cols);
    Smoothness found;
    Index lines = hessian.room() == 0 ? 0 : space.total() <= few_unknowns ? most_lines : 1;
    for (Index line = 0; line < lines; ++line) {
        hessian.draw(r);
        if (!image.empty()) {
            hessian.apply_projected(r, image);
        }
        const std::optional<double> jump =
            jump_along(point, hessian, stencil, r, spectrum.remaining, tolerance, image);
        if (jump > 0) {
            lines = most_lines;
            found.jump = std::max(found.jump, *jump / best_overlap);
            const SmallVector along = gram(space, inputs(modes), inputs(stencil.bend_change()));
            jumps = jumps.cwiseMax(along.cwiseAbs() * stencil.t() / best_overlap);
        } else if (jump && !image.empty()) {
            const double mismatch = space.distance(stencil.slope(), image);
            const double error =
                3 * space.norm(stencil.slope_change()) + 3 * hessian.gradient_error() / stencil.t();
            found.rough = found.rough || space.norm(stencil.slope_change()) >
                                             defect_share * spectrum.guard() +
                                                 3 * hessian.gradient_error() / stencil.t();
            found.mismatch = std::max(found.mismatch, mismatch > tolerance + error ? mismatch : 0);
        }
    }
    for (Index i = 0; i < modes.cols; ++i) {
        const Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        // A positive one stands for all the modes that are not listed.
        const double jump = each.sign == Sign::positive ? found.jump : jumps[i];
        if (std::abs(each.value) > each.error && jump > std::abs(each.value) - each.error) {
            found.fault = kink_fault(jump, each.value);
            break;
        }
    }
    return found;
}

double allowed_curvature(const Point& point, const Hessian& hessian, double share_of_softest,
                         const Spectrum& spectrum) {
    return share_of_softest * std::min(hessian.norm, spectrum.softest()) + hessian.noise +
           4 * point.gradient_norm / hessian.objective.problem.length();
}

std::optional<SmallVector> test_symmetries(const Point& point, Hessian& hessian,
                                           const Spectrum& spectrum, const NewtonSolver& solve) {
    const auto [curvatures, couplings] = hessian.diagonalize_symmetries();
    const double limit = allowed_curvature(point, hessian, symmetry_share, spectrum);
    if (!(curvatures.array().abs() <= limit).all()) {
        hessian.symmetry_limit = limit;
        return std::nullopt;
    }
    for (Index j = 0; j < curvatures.size(); ++j) {
        if (couplings[j] <= limit || couplings[j] * couplings[j] <= limit * spectrum.softest()) {
            continue;
        }
        Vector image(point.x.size());
        Vector response(point.x.size());
        hessian.apply_projected(hessian.symmetries().col(j), image);
        solve(image, response);
        if (std::abs(curvatures[j] - hessian.space.dot(image, response)) > 2 * limit) {
            hessian.symmetry_limit = 0;
            return std::nullopt;
        }
    }
    return curvatures;
}

// A line that sets out at right angles to a rigid motion, or to a linear constraint's normal, stays
// so. Other modes turn: a curved constraint's normal, and a symmetry such as scaling. Beside the
// point, the derivative of a projected gradient is not symmetric, while that of a true one is.
std::string curved_constraint_fault(const Point& point, Hessian& hessian) {
    constexpr double vanishing = 1e-7;
    Objective& objective = hessian.objective;
    Space& space = hessian.space;
    const Traits& traits = objective.problem.traits();
    if (traits.most_zero_modes == 0 || !objective.flat()) {
        return "";
    }
    OrthonormalBasis here;
    objective.zero_modes(point.x, here);
    Vector r(space.size());
    Vector beside(space.size());
    hessian.draw(r);
    project_out(space, here.vectors(), r);
    if (here.count == 0 || here.count == space.total() || !(space.norm(r) > 0)) {
        return "";
    }
    const double unit = objective.problem.length() / space.max_norm(r);
    objective.move(point.x, turn_step * unit, r, beside);
    const auto [modes, norms] = declared_modes(objective, beside);
    const double least_turn = 1e-3 * turn_step * space.norm(r);
    for (Index j = 0; j < std::ssize(norms); ++j) {
        if (norms[j] <= vanishing * std::ranges::max(norms) ||
            std::abs(space.dot(modes.col(j), r)) <= least_turn * norms[j]) {
            continue;
        }
        Vector gradient(space.size());
        objective.move(point.x, constraint_step * unit, r, beside);
        if (j < traits.constraints ||
            (!traits.non_gradient && objective.gradient(beside, gradient) == Evaluation::ok &&
             is_asymmetric_at({beside, gradient}, hessian, modes.col(j), gradient))) {
            return fmt::format(
                "declared zero mode {} is no symmetry but the normal of a curved constraint, which "
                "the search does not keep; give it as a constraint instead",
                j + 1);
        }
    }
    return "";
}

}  // namespace phisd
