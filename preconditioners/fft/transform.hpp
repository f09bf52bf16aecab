// The orthogonal transform that diagonalises the second difference along an axis.
#pragma once

#include "fft/axis.hpp"
#include "fft/panel.hpp"

#include <memory>

namespace phisd::metrics {

/// Sines for Dirichlet ends, cosines for Neumann ends, and both for a periodic axis.
class Transform {
public:
    virtual ~Transform() = default;

    /// Both work in place on the first rows of `panel`, and use the rest of its `room()` as
    /// scratch. Several threads may call them at once.
    virtual void to_modes(Row* panel) const = 0;
    virtual void to_points(Row* panel) const = 0;

    [[nodiscard]] virtual Index room() const = 0;

    /// In the order in which `to_modes` leaves the modes.
    [[nodiscard]] virtual Vector eigenvalues() const = 0;
};

/// By matrix products, in O(n) operations a point.
std::unique_ptr<Transform> make_dense_transform(const Axis& axis);

/// By FFTW, in O(log n) operations a point.
std::unique_ptr<Transform> make_fourier_transform(const Axis& axis);

/// For ends of two kinds, by one of those on twice as many points.
std::unique_ptr<Transform> make_mirrored_transform(const Axis& axis);

/// Whichever applies, and is fastest.
std::unique_ptr<Transform> make_transform(const Axis& axis);

/// The length of the discrete Fourier transform behind the axis's own.
inline Index fourier_length(const Axis& axis) {
    return axis.points + (axis.boundary == PHISD_BOUNDARY_DIRICHLET ? 1 : 0);
}

}  // namespace phisd::metrics
