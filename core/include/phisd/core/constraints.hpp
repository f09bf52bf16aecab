// Ready geometries for a state in one process: a mass matrix, spheres, and equations c(x) = 0.
#pragma once

#include <phisd/core/geometry.hpp>

#include <memory>

namespace phisd {

class MassMatrix;

/// Null stands for the identity.
using Mass = std::shared_ptr<const MassMatrix>;

/// Copies the matrix. Throws BadInput unless it is positive definite.
Mass make_mass(const SparseView& matrix);

/// No constraint. Null, which is flat space, if there is no mass either.
std::shared_ptr<const Geometry> make_weighted_space(Mass mass);

/// Each run of `length` unknowns has the norm `radius`. That is the mass matrix's norm if the run
/// is the whole state. Otherwise the matrix must be diagonal, and constant within each run.
std::shared_ptr<const Geometry> make_spheres(Index unknowns, Index length, double radius,
                                             Mass mass = nullptr);

struct Equations {
    struct Linearization {
        Vector values;
        Vector jacobian;  ///< A row for each value.
    };

    std::function<Linearization(In x)> at;
    double length = 0;  ///< A large change in one unknown; 0 if unknown.
    /// The problem's gradient is tangent at any state, so that its differences hold the curvature.
    bool projected = false;
    double jacobian_error = 0;  ///< Relative, and beyond rounding.
};

/// The states where the equations are 0. They may be redundant: their rank is taken where `start`
/// meets them, and BadInput is thrown if it cannot be brought to. One thread at a time may use it.
std::shared_ptr<const Geometry> make_level_set(Equations equations, In start, Mass mass = nullptr);

}  // namespace phisd
