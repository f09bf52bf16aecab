// The distance between periodic fields up to translation, by whole cells or fractions of one.
#pragma once

#include "fourier.hpp"

namespace phisd::field {

/// The cross-correlation, by one transform, gives the best shifts by whole cells. Newton's method
/// on its trigonometric interpolant refines them.
class TranslationDistance {
public:
    TranslationDistance(Fourier& fourier, std::array<bool, 3> axes)
        : fourier_(fourier), axes_(axes) {}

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

    Fourier& fourier_;
    std::array<bool, 3> axes_;
    Spectrum a_;
    Spectrum b_;
    Spectrum product_;
    /// Bounds the correlation's second derivative along each axis; 0 where no shift is sought.
    Shift bound_{};
    std::vector<Peak> peaks_;
    std::array<std::array<Factors, 3>, 3> factors_;  ///< By axis, then order.
};

}  // namespace phisd::field
