#include "verify/error_bounds.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// An eigenvalue has a sign when it exceeds this many times its change over the Newton step.
/// Kantorovich's theorem asks for 2, which an inflection just meets; a fading slope gives 1.
constexpr double drift_margin = 4;

/// The step along a mode is the difference step, or longer until rounding is this share of the
/// curvature and the Newton step is within it; but no longer for that than this, in lengths.
constexpr double rounding_share = 0.02;
constexpr double longest_mode_step = 1e-3;

/// Along a zero mode the gradient has at most this share of its norm, beyond rounding.
constexpr double flat_share = 0.01;

/// A curvature is confirmed by a one-sided difference that is this close, or by a central one.
constexpr double one_sided_agreement = 0.02;
constexpr double central_agreement = 0.5;

constexpr double flat_error_share = 1e-7;  ///< Of the Hessian's norm.

/// A kink that is farther off than the critical point does not matter. So the step is shortened by
/// this factor, down to this length or four Newton steps.
constexpr double kink_shortening = 8;
constexpr double shortest_kink_step = 1e-6;

/// From a central stencil.
std::optional<Curvature> central_curvature(Hessian& hessian, Stencil& stencil, In v,
                                           const Curvature& expected) {
    Space& space = hessian.space;
    const double t = stencil.t();
    double noise = hessian.slope_error(v) / t;
    const double value = space.dot(v, stencil.slope());
    const double error = 2 * std::abs(value - expected.value) + expected.error + noise;
    if (error <= central_agreement * std::abs(value) &&
        std::abs(space.dot(v, stencil.bend())) * t <= std::abs(value)) {
        return Curvature{value, error, 0, true};
    }
    if (!stencil.halve()) {
        return std::nullopt;
    }
    const double jump =
        std::abs(space.dot(v, stencil.bend_change())) * t - Stencil::fourth_gain * noise;
    hessian.gradient_noise.learn(stencil);
    noise = hessian.slope_error(v) / t;
    return Curvature{value, 2 * std::abs(space.dot(v, stencil.slope_change())) + noise,
                     std::max(jump, 0.0), true};
}

/// A value whose bound is not small beside every eigenvalue that has a sign may be just such a one.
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

std::optional<Curvature> measure_curvature(const Point& point, Hessian& hessian, Stencil& stencil,
                                           In v, In image, const Curvature& expected) {
    Space& space = hessian.space;
    const double size = std::abs(expected.value);
    const Problem& problem = hessian.objective.problem;
    const double slope =
        hessian.slope_error(v) / rounding_share + std::abs(space.dot(v, point.gradient));
    const double wanted = size > 0 ? slope / size * space.max_norm(v) / problem.length() : infinity;
    double step = std::max(std::min(wanted, longest_mode_step), problem.difference_step());
    const bool ahead = stencil.forward(point, v, step);
    const double error =
        ahead ? std::abs(space.dot(v, stencil.slope()) - expected.value) + expected.error
              : infinity;
    // No further call would give a sign to a mode that is flat to rounding.
    const bool flat = hessian.gradient_noise.level() == 0 && size <= expected.error &&
                      error <= 2 * expected.error + hessian.slope_error(v) / stencil.t() &&
                      expected.error <= flat_error_share * hessian.norm;
    if (error < one_sided_agreement * size || flat) {
        space.add(2 / stencil.t(), stencil.slope(), -2 / stencil.t(), image, stencil.bend());
        return Curvature{expected.value, error};
    }
    if (!(ahead && stencil.backward()) && !stencil.central(point, v, step /= 10)) {
        return std::nullopt;
    }
    std::optional<Curvature> found = central_curvature(hessian, stencil, v, expected);
    const auto kinked = [&] { return found && found->jump > size / 2 && size > expected.error; };
    while (kinked() && hessian.gradient_noise.level() == 0 &&
           (step /= kink_shortening) > shortest_kink_step &&
           size * stencil.t() > 4 * kink_shortening * point.gradient_norm &&
           stencil.central(point, v, step)) {
        found = central_curvature(hessian, stencil, v, expected);
    }
    return found;
}

std::string kink_fault(double jump, double eigenvalue) {
    return fmt::format(
        "the gradient has a kink here, across which the Hessian changes by up to {:.2g}, against "
        "an eigenvalue of {:.2g}",
        jump, eigenvalue);
}

Spectrum bound_eigenvalues(const Point& point, Hessian& hessian, const ModeEstimates& modes,
                           Out rest) {
    Space& space = hessian.space;
    const Index count = modes.values.size();
    const Small& slopes = modes.slopes;
    const std::vector<const double*> directions = inputs(modes.vectors, rest);
    const SmallVector gradient_along = gram(space, directions, inputs(point.gradient));
    const double floor = hessian.gradient_floor + hessian.gradient_noise.level();
    const double rounding = floor / std::sqrt(space.total());

    // Stiffest first: a mode is a zero mode if the step along stiffer ones accounts for its value.
    const auto stiffness = [&](Index i) { return std::abs(modes.values[i]); };
    Spectrum spectrum{.unknowns = space.total()};
    spectrum.eigenvalues.resize(count);
    SmallVector newton = SmallVector::Unit(count + 1, count);
    SmallVector longest = newton;  // Its magnitudes, with what rounding may hide of the slopes.
    for (const Index i : argsort(count, std::greater(), stiffness)) {
        Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        each.value = modes.values[i];
        each.error = modes.errors[i];
        const double slope = std::abs(gradient_along[i]);
        if (std::abs(each.value) <= each.error + drift_margin * slopes.row(i).dot(longest)) {
            const bool flat = slope <= flat_share * point.gradient_norm + 4 * floor;
            each.sign = flat ? Sign::zero : Sign::unsettled;
        } else {
            each.sign = each.value < 0 ? Sign::negative : Sign::positive;
            newton[i] = -gradient_along[i] / each.value;
            longest[i] = (slope + rounding) / std::abs(each.value);
        }
    }
    SmallVector is_flat = SmallVector::Zero(count + 1);
    for (Index i = 0; i < count; ++i) {
        Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        each.drift = slopes.row(i).dot(longest);
        each.error += drift_margin * each.drift;
        if (each.sign != Sign::zero && std::abs(each.value) <= each.error) {
            each.sign = Sign::unsettled;
        }
        is_flat[i] = each.has_sign() ? 0 : 1;
    }
    for (Index i = 0; i < count; ++i) {
        Spectrum::Eigenvalue& each = spectrum.eigenvalues[i];
        each.flat_slope = drift_margin * slopes.row(i).dot(is_flat);
        if (modes.flat_radius > 0 && each.borrows_sign(modes.flat_radius)) {
            each.error += each.flat_slope * modes.flat_radius;
            each.sign = Sign::unsettled;
        }
        if (std::abs(each.value) > each.error && modes.jumps[i] > std::abs(each.value)) {
            spectrum.fault = kink_fault(modes.jumps[i], each.value);
        }
    }
    doubt_blurred_zeros(spectrum);
    combine(space, directions, newton, outputs(rest));
    // Over its difference step, a noisy gradient has been seen to be as good as quadratic.
    spectrum.reach = std::max(spectrum.reach, hessian.objective.problem.difference_step() / 2);
    spectrum.remaining = space.max_norm(rest) / hessian.objective.problem.length();
    return spectrum;
}

}  // namespace phisd
