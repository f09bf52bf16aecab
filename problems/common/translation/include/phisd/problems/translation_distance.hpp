// The distance between periodic fields up to translation, by whole cells or fractions of one.
#pragma once

#include <phisd/spectral/fourier.hpp>

namespace phisd::problems {

using plugin::In;
using plugin::Index;

/// The cross-correlation, by one transform, gives the best shifts by whole cells. Newton's method
/// on its trigonometric interpolant refines them.
class TranslationDistance {
public:
    /// The sites of a lattice move by whole cells only.
    TranslationDistance(const plugin::Grid& grid, Index components, std::array<bool, 3> axes,
                        bool lattice)
        : fourier_(grid), axes_(axes), lattice_(lattice), a_(components), b_(components) {}

    /// Both have values at every point of the box.
    double operator()(In a, In b);

private:
    using Shift = std::array<double, 3>;  ///< In cells.
    using Matrix = std::array<Shift, 3>;

    struct Peak {
        double height;
        Shift shift;
    };

    void correlate();
    void find_peaks(In correlation);
    Shift climb(Shift shift);
    void differentiate(const Shift& shift, Shift& slope, Matrix& bend);
    double mean_square_difference(const Shift& shift);

    spectral::Fourier fourier_;
    std::array<bool, 3> axes_;
    bool lattice_;
    std::vector<spectral::Spectrum> a_;  ///< One for each component.
    std::vector<spectral::Spectrum> b_;
    spectral::Spectrum product_;
    /// Bounds the correlation's second derivative along each axis; 0 where no shift is sought.
    Shift bound_{};
    std::vector<Peak> peaks_;
    std::array<std::array<spectral::Factors, 3>, 3> factors_;  ///< By axis, then order.
};

}  // namespace phisd::problems
