#include "translation_modes.hpp"

#include <numbers>
#include <numeric>

namespace phisd::field {

namespace {

double dot(In a, In b) { return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0); }

/// The most that the values differ from the first of their line along an axis.
double variation(In values, const problems::Stencil::Axis& axis) {
    double most = 0;
    for (Index slab = 0; slab < std::ssize(values); slab += axis.points * axis.stride) {
        for (Index layer = 1; layer < axis.points; ++layer) {
            for (Index i = slab; i < slab + axis.stride; ++i) {
                most = std::max(most, std::abs(values[i + layer * axis.stride] - values[i]));
            }
        }
    }
    return most;
}

}  // namespace

Index TranslationModes::write(const Linearisation& state, Out modes) {
    fourier_.forward(state.u, spectrum_);
    Index count = 0;
    for (int axis = 0; axis < 3; ++axis) {
        if (axes_[axis]) {
            const Out mode = plugin::column(modes, stencil_.size(), count);
            std::ranges::copy(differentiate(axis, 1), mode.begin());
            count += is_pattern(axis, state, mode) && !is_pinned(axis, state, mode) ? 1 : 0;
        }
    }
    return count;
}

In TranslationModes::differentiate(int axis, int order) {
    fourier_.factors(axis, 0, order, factors_);
    return fourier_.backward(
        [&](Index i, const Triple& wave) { return spectrum_[i] * factors_[wave[axis]]; });
}

/// Whether the field's variation along the axis is more than what is left of a search's error.
///
/// Its size cannot tell, since a field near 0 has no scale. But a pattern lives on the nonlinear
/// term, so the curvature varies along the axis by more than |H m| / |m|, which vanishes at a
/// critical point. For a mere ripple that quotient is an eigenvalue, and the variation vanishes.
bool TranslationModes::is_pattern(int axis, const Linearisation& state, In mode) const {
    std::array<double, problems::strip_length> room;
    double image = 0;
    for (Index begin = 0; begin < stencil_.size(); begin += problems::strip_length) {
        const Out strip(room.data(), std::min(problems::strip_length, stencil_.size() - begin));
        stencil_.shifted_product(state.curvature, mode, begin, strip);
        image += dot(strip, strip);
    }
    return std::sqrt(image) <
           variation(state.curvature, stencil_.axes()[axis]) * std::sqrt(dot(mode, mode));
}

/// Whether the grid is so coarse that the energy changes as the field slides across a cell. It
/// does so like a sine of that period, whose amplitude its first two derivatives give; the
/// gradient term has no share in either.
bool TranslationModes::is_pinned(int axis, const Linearisation& state, In mode) {
    // Relative to the potential's force. A search could not ignore more at the usual tolerance.
    constexpr double negligible_force = 1e-6;
    double bending = dot(state.slope, differentiate(axis, 2));
    for (Index i = 0; i < std::ssize(mode); ++i) {
        bending += state.curvature[i] * mode[i] * mode[i];
    }
    const double force = std::hypot(dot(state.slope, mode), bending / (2 * std::numbers::pi));
    return force >
           negligible_force * std::sqrt(dot(state.slope, state.slope)) * std::sqrt(dot(mode, mode));
}

}  // namespace phisd::field
