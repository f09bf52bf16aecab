#include "translation_modes.hpp"

#include <numbers>
#include <numeric>

namespace phisd::field {

namespace {

double dot(In a, In b) { return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0); }

double largest(In values) {
    return std::abs(*std::ranges::max_element(values, {}, [](double v) { return std::abs(v); }));
}

/// out -= factors v, entry by entry, if there are factors.
void subtract_products(In factors, In v, Out out) {
    for (std::size_t i = 0; i < factors.size(); ++i) {
        out[i] -= factors[i] * v[i];
    }
}

}  // namespace

Index TranslationModes::write(In u, Out modes) {
    slope_.resize(u.size());
    image_.resize(u.size());
    energy_.linearize(u, bands_);
    energy_.nonlinear_gradient(u, slope_);
    if (settings_.constraint != formula::FieldSettings::Constraint::none) {
        energy_.gradient(u, image_);
        multipliers_ = radial_shares(u, image_);
        subtract_products(multipliers_, u, slope_);
    }
    const In box = domain_.in_box(u, box_);
    for (Index c = 0; c < settings_.components(); ++c) {
        fourier_.forward(box, spectra_[c], c, settings_.components());
    }
    const std::array<bool, 3> axes = settings_.translation_axes();
    Index count = 0;
    for (int axis = 0; axis < 3; ++axis) {
        if (axes[axis]) {
            const Out mode = plugin::column(modes, energy_.size(), count);
            differentiate(axis, 1, mode);
            count += is_pattern(axis, u, mode) && !is_pinned(axis, u, mode) ? 1 : 0;
        }
    }
    return count;
}

std::vector<double> TranslationModes::radial_shares(In u, In v) const {
    using enum formula::FieldSettings::Constraint;
    const std::size_t length = settings_.constraint == unit ? settings_.names.size() : u.size();
    std::vector<double> shares(settings_.constraint == none ? 0 : u.size());
    for (std::size_t first = 0; first < shares.size(); first += length) {
        const In own = u.subspan(first, length);
        const double square = dot(own, own);
        std::fill_n(&shares[first], length, square > 0 ? dot(own, v.subspan(first)) / square : 0);
    }
    return shares;
}

void TranslationModes::differentiate(int axis, int order, Out out) {
    fourier_.factors(axis, 0, order, factors_);
    const Index width = settings_.components();
    for (Index c = 0; c < width; ++c) {
        const In values = fourier_.backward([&](Index i, const spectral::Triple& wave) {
            return spectra_[c][i] * factors_[wave[axis]];
        });
        domain_.sites().for_runs(
            0, domain_.sites().count(), [&](Index done, Index point, Index length) {
                formula::interleave(&values[point], length, width, &out[done * width + c]);
            });
    }
}

/// The most that the values differ from the first of their line along an axis.
double TranslationModes::variation(In values, int axis) {
    const In box = domain_.in_box(values, box_);
    const Index* const n = settings_.grid.points;
    const Index stride = std::reduce(n, n + axis, settings_.components(), std::multiplies());
    double most = 0;
    for (Index slab = 0; slab < std::ssize(box); slab += n[axis] * stride) {
        for (Index layer = 1; layer < n[axis]; ++layer) {
            for (Index i = slab; i < slab + stride; ++i) {
                most = std::max(most, std::abs(box[i + layer * stride] - box[i]));
            }
        }
    }
    return most;
}

/// Whether the field's variation along the axis is more than what is left of a search's error.
///
/// Its size cannot tell, since a field near 0 has no scale. But a pattern lives on the nonlinear
/// terms, so their curvature varies along the axis by more than |H m| / |m|, which vanishes at a
/// critical point. For a mere ripple that quotient is an eigenvalue, and the variation vanishes.
bool TranslationModes::is_pattern(int axis, In u, In mode) {
    double varying =
        multipliers_.empty() ? 0 : largest(multipliers_) * variation(u, axis) / largest(u);
    for (const std::vector<double>& band : bands_) {
        varying += band.empty() ? 0 : variation(band, axis);
    }
    if (settings_.density) {
        energy_.nonlinear_product(u, bands_, std::vector(u.size(), 1.0), image_);
        varying = std::max(varying, variation(image_, axis));
    }
    energy_.product(u, bands_, mode, image_);
    subtract_products(multipliers_, mode, image_);
    subtract_products(radial_shares(u, image_), u, image_);
    return std::sqrt(dot(image_, image_)) < varying * std::sqrt(dot(mode, mode));
}

/// Whether the grid is so coarse that the energy changes as the field slides across a cell. It
/// does so like a sine of that period, whose amplitude its first two derivatives give; the linear
/// terms have no share in either.
bool TranslationModes::is_pinned(int axis, In u, In mode) {
    // Relative to the nonlinear force. A search could not ignore more at the usual tolerance.
    constexpr double negligible_force = 1e-6;
    differentiate(axis, 2, image_);
    double bending = dot(slope_, image_);
    energy_.nonlinear_product(u, bands_, mode, image_);
    subtract_products(multipliers_, mode, image_);
    bending += dot(mode, image_);
    const double force = std::hypot(dot(slope_, mode), bending / (2 * std::numbers::pi));
    return force > negligible_force * std::sqrt(dot(slope_, slope_)) * std::sqrt(dot(mode, mode));
}

}  // namespace phisd::field
