// The energy of two atoms.
#pragma once

#include <cmath>
#include <limits>

namespace phisd::atoms {

/// A function of the distance r, with its first two derivatives.
struct Radial {
    double value = 0;
    double slope = 0;
    double curvature = 0;
};

struct Potential {
    bool morse = false;
    double epsilon = 1;
    double length = 1;  ///< Lennard-Jones's sigma, or Morse's r0.
    double rho0 = 6;
    double cutoff_start = std::numeric_limits<double>::infinity();
    double cutoff = std::numeric_limits<double>::infinity();

    /// The distance of least energy.
    [[nodiscard]] double bond() const { return morse ? length : std::pow(2, 1.0 / 6) * length; }

    /// For r below the cutoff.
    [[nodiscard]] Radial at(double r) const {
        const Radial v = morse ? morse_at(r) : lennard_jones_at(r);
        if (r <= cutoff_start) {
            return v;
        }
        const Radial f = fade(r);
        return {v.value * f.value, v.slope * f.value + v.value * f.slope,
                v.curvature * f.value + 2 * v.slope * f.slope + v.value * f.curvature};
    }

private:
    [[nodiscard]] Radial lennard_jones_at(double r) const {
        const double inverse = 1 / r;
        const double square = length * length * inverse * inverse;
        const double sixth = square * square * square;
        const double scale = 4 * epsilon * sixth;
        return {scale * (sixth - 1), scale * (6 - 12 * sixth) * inverse,
                scale * (156 * sixth - 42) * inverse * inverse};
    }

    [[nodiscard]] Radial morse_at(double r) const {
        const double rate = rho0 / length;
        const double e = std::exp(rho0 - rate * r);
        return {epsilon * e * (e - 2), 2 * epsilon * rate * e * (1 - e),
                2 * epsilon * rate * rate * e * (2 * e - 1)};
    }

    /// The quintic that falls from 1 to 0 and leaves the Hessian continuous.
    [[nodiscard]] Radial fade(double r) const {
        const double width = cutoff - cutoff_start;
        const double s = (cutoff - r) / width;
        return {s * s * s * (10 - 15 * s + 6 * s * s), -30 * s * s * (1 - s) * (1 - s) / width,
                60 * s * (1 - s) * (1 - 2 * s) / (width * width)};
    }
};

}  // namespace phisd::atoms
