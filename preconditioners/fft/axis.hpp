// One axis of a grid, and the second difference along it.
#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

struct Axis {
    Index points = 1;
    Index stride = 1;  ///< Between neighbours in the state.
    Index boundary = PHISD_BOUNDARY_DIRICHLET;
    double coupling = 0;       ///< Minus the off-diagonal entry of A.
    Index upper_boundary = 0;  ///< If it differs.

    [[nodiscard]] Index upper() const { return upper_boundary != 0 ? upper_boundary : boundary; }

    /// Of the eigenvector that turns through this angle from one point to the next.
    [[nodiscard]] double eigenvalue(double angle) const {
        const double half_chord = std::sin(angle / 2);
        return 4 * coupling * half_chord * half_chord;
    }
    [[nodiscard]] double lowest_eigenvalue() const;

    /// Adds this axis's part of A v to `out`.
    void add_product(In v, Out out) const;
};

std::vector<Axis> axes_of(const plugin::Grid& grid, const plugin::FieldInfo& field);

}  // namespace phisd::metrics
