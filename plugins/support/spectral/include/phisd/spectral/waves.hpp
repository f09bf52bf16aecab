// Operators that multiply each of a box's waves by a number. The waves are sines between Dirichlet
// ends, cosines between Neumann ends, and both on a periodic axis.
#pragma once

#include <phisd/spectral/fourier.hpp>

#include <optional>

namespace phisd::spectral {

class Waves {
public:
    explicit Waves(const plugin::Grid& grid);

    /// The length of each one's wave vector.
    [[nodiscard]] std::vector<double> wave_numbers() const;
    /// Each one's eigenvalue of the 3-, 5- or 7-point negative Laplacian.
    [[nodiscard]] std::vector<double> stencil_eigenvalues() const;

    /// One component of `u` with each wave times its factor. It is valid until the next call.
    In multiply(In factors, In u, Index component = 0, Index components = 1);

private:
    /// Over the axes, of `term(radians per cell, spacing)`.
    [[nodiscard]] std::vector<double> sums(double (*term)(double, double)) const;

    plugin::Grid grid_;
    std::array<std::vector<double>, 3> angles_;
    // A box that is periodic all round takes the complex transform, which is the faster.
    std::optional<Fourier> fourier_;
    Spectrum spectrum_;
    Index size_ = 1;
    double scale_ = 1;
    std::unique_ptr<double[], Release> values_;
    Plan forward_;
    Plan backward_;
};

}  // namespace phisd::spectral
