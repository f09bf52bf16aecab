// The zero modes that translation gives a periodic field: its spectral derivatives.
#pragma once

#include "fourier.hpp"

#include <phisd/problems/stencil.hpp>

namespace phisd::field {

/// A field, with the potential's first and second derivatives at each of its points.
struct Linearisation {
    In u;
    In slope;
    In curvature;
};

class TranslationModes {
public:
    TranslationModes(Fourier& fourier, const problems::Stencil& stencil, std::array<bool, 3> axes)
        : fourier_(fourier), stencil_(stencil), axes_(axes) {}

    /// Writes the derivative along each axis for which it is a zero mode, and returns their number.
    Index write(const Linearisation& state, Out modes);

private:
    In differentiate(int axis, int order);
    [[nodiscard]] bool is_pattern(int axis, const Linearisation& state, In mode) const;
    bool is_pinned(int axis, const Linearisation& state, In mode);

    Fourier& fourier_;
    const problems::Stencil& stencil_;
    std::array<bool, 3> axes_;
    Spectrum spectrum_;
    Factors factors_;
};

}  // namespace phisd::field
