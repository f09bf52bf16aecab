#include "verify/error_bounds.hpp"

namespace phisd {

namespace {

/// An eigenvalue has a sign when it exceeds this many times its change over the Newton step.
/// Kantorovich's theorem asks for 2, which an inflection just meets; a fading slope gives 1.
constexpr double drift_margin = 4;

/// The most that a second difference moves any unknown, in units of the problem's length.
constexpr double second_difference_step = 1e-3;

/// Along a zero mode the gradient has at most this share of its norm, beyond rounding.
constexpr double flat_share = 0.01;

/// The derivative of the eigenvalue of v along each direction: the third derivative of the energy,
/// by a second difference of the gradient along v. Infinite at the edge of the domain.
SmallVector eigenvalue_slopes(Objective& objective, In x, In v, Space::Inputs directions,
                              const SmallVector& gradient_along,
                              const std::array<Out, 2>& scratch) {
    constexpr int most_tries = 4;
    Space& space = objective.space;
    const Out gradient = scratch[1];
    double step = second_difference_step * objective.problem.length() / space.max_norm(v);
    for (int attempt = 0; attempt < most_tries; ++attempt, step /= 10) {
        SmallVector sum = -2 * gradient_along;
        const auto add_side = [&](double side) {
            if (objective.gradient_beside(x, side * step, v, scratch[0], gradient) !=
                Evaluation::ok) {
                return false;
            }
            sum += gram(space, directions, inputs(gradient));
            return true;
        };
        if (add_side(1) && add_side(-1)) {
            return sum / (step * step);
        }
    }
    return SmallVector::Constant(std::ssize(directions), std::numeric_limits<double>::max());
}

/// The eigensolver's part: a Ritz value is within its residual of an eigenvalue, and within the
/// block's squared residual over the gap to what lies outside the block.
double solver_error(const Modes& modes, Index i) {
    const Index last = modes.count() - 1;
    const double gap = modes.values()[last] - modes.residuals()[last] - modes.values()[i];
    const double residual = modes.residuals()[i];
    return gap > residual ? residual * residual / gap : residual;
}

/// A value within its bound is a zero mode only if that bound is small beside every eigenvalue that
/// has a sign. Otherwise it may be just such a one, blurred by noise.
void doubt_blurred_zeros(Spectrum& spectrum) {
    constexpr double zero_share = 0.1;
    const double softest = spectrum.softest();
    for (Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
        if (each.sign == Sign::zero && each.error > zero_share * softest) {
            each.sign = Sign::unsettled;
        }
    }
}

}  // namespace

Spectrum bound_eigenvalues(const Point& point, Hessian& hessian, Modes& modes, Out rest,
                           const std::array<Out, 2>& scratch) {
    Space& space = hessian.space;
    const Index count = modes.count();
    const std::vector<const double*> directions = inputs(modes.vectors(), rest);
    const SmallVector gradient_along = gram(space, directions, inputs(point.gradient));
    const double rounding = hessian.gradient_floor / std::sqrt(space.total());

    // Row i: how eigenvalue i changes per unit along each mode, and over the rest of the step.
    Small slopes(count, count + 1);
    for (Index i = 0; i < count; ++i) {
        slopes.row(i) = eigenvalue_slopes(hessian.objective, point.x, modes.vectors().col(i),
                                          directions, gradient_along, scratch)
                            .cwiseAbs();
    }

    // Stiffest first: a mode is a zero mode if the step along stiffer ones accounts for its value.
    const auto stiffness = [&](Index i) { return std::abs(modes.values()[i]); };
    Spectrum spectrum;
    spectrum.eigenvalues.resize(count);
    SmallVector newton = SmallVector::Unit(count + 1, count);
    SmallVector longest = newton;  // Its magnitudes, with what rounding may hide of the slopes.
    for (const Index i : argsort(count, std::greater(), stiffness)) {
        Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        each.value = modes.values()[i];
        each.error = modes.product_error(i) + solver_error(modes, i);
        const double slope = std::abs(gradient_along[i]);
        if (std::abs(each.value) <= each.error + drift_margin * slopes.row(i).dot(longest)) {
            const bool flat =
                slope <= flat_share * point.gradient_norm + 4 * hessian.gradient_floor;
            each.sign = flat ? Sign::zero : Sign::unsettled;
        } else {
            each.sign = each.value < 0 ? Sign::negative : Sign::positive;
            newton[i] = -gradient_along[i] / each.value;
            longest[i] = (slope + rounding) / std::abs(each.value);
        }
    }
    for (Index i = 0; i < count; ++i) {
        Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        each.drift = slopes.row(i).dot(longest);
        each.error += drift_margin * each.drift;
        if (each.sign != Sign::zero && std::abs(each.value) <= each.error) {
            each.sign = Sign::unsettled;
        }
    }
    doubt_blurred_zeros(spectrum);
    combine(space, directions, newton, outputs(rest));
    spectrum.remaining = space.max_norm(rest) / hessian.objective.problem.length();
    return spectrum;
}

}  // namespace phisd
