// A metric knows no geometry. It is shown the Hessian of the Lagrangian, and eigenvalues in the
// units of that matrix.
#pragma once

#include <phisd/core/eigenpairs.hpp>

#include "stand_ins.hpp"

namespace phisd::loader {

class ViewGeometry {
public:
    explicit ViewGeometry(Problem& problem);

    [[nodiscard]] bool is_curved() const {
        return geometry_ != nullptr && geometry_->has_multipliers();
    }

    /// Takes the multipliers at x, for products; and drops them.
    void move_to(In x);
    void forget() { x_.clear(); }
    void add_curvature(ConstBlock v, Block products) const;
    /// Adds its row sums to the diagonal. That is exact for spheres with a diagonal mass.
    void add_curvature(In x, SparseMatrix& hessian);

    /// The lumped mass is this over the squares of the scales, which are empty if it is even.
    [[nodiscard]] double typical_mass() const { return typical_mass_; }
    [[nodiscard]] const Vector& scales() const { return scales_; }
    /// From eigenpairs with the mass to rough ones without.
    void drop_mass(Eigenpairs& pairs) const;

private:
    Problem& problem_;
    const Geometry* geometry_;
    double typical_mass_ = 1;
    Vector scales_;
    Vector x_;
    Vector gradient_;
};

}  // namespace phisd::loader
