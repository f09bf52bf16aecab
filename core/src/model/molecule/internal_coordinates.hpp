// The geometry of a molecule: curvilinear coordinates around one state, with a model Hessian.
#pragma once

#include "model/molecule/primitive.hpp"

#include <Eigen/Cholesky>

namespace phisd::molecule {

/// Redundant internal coordinates q(x) map the states onto a surface. With B = dq/dx and the
/// stiffnesses K, its metric is the model Hessian M = B'KB. Steps follow its geodesics, so a
/// torsion turns without stretching a bond (Hermes, Sargsyan, Najm and Zádor, J. Chem. Phys. 155
/// (2021) 094105). The unknowns themselves are among q, with a slight stiffness, so that M is
/// regular.
///
/// Displacements and gradients are Cartesian vectors at the anchor.
class InternalCoordinates {
public:
    /// The anchor is where the atoms are.
    explicit InternalCoordinates(Atoms atoms);

    /// M s.
    [[nodiscard]] SmallVector model_product(const SmallVector& s) const {
        return pull(here_, push(here_, s));
    }
    /// The inverse of M plus a multiple of I, as the metric in which modes are compared. In M alone
    /// a torsion would be no softer than a bond, and a faint dip in it would pass for a reaction.
    [[nodiscard]] SmallVector solve(const SmallVector& b) const { return shifted_.solve(b); }

    /// The point of the surface that is nearest to q + B s, which is on the geodesic to second
    /// order.
    [[nodiscard]] SmallVector move(const SmallVector& s) const;

    struct Seen {
        SmallVector displacement;
        SmallVector gradient;
    };
    /// Another state and its gradient, as seen from the anchor.
    [[nodiscard]] Seen see(In x, In gradient) const;

    /// The largest change that a displacement makes in any coordinate, in Å.
    [[nodiscard]] double stride(const SmallVector& s) const;

private:
    struct Linearization {
        SmallVector x;
        std::vector<Primitive::Value> values;
        Eigen::LLT<Small> metric;
    };

    [[nodiscard]] Linearization linearize(const SmallVector& x) const;
    /// B s and B'K v. Vectors of the surface have the primitives first, and then the unknowns.
    [[nodiscard]] SmallVector push(const Linearization& at, const SmallVector& s) const;
    [[nodiscard]] SmallVector pull(const Linearization& at, const SmallVector& v) const;
    /// q there less q here.
    [[nodiscard]] SmallVector change_to(const Linearization& at) const;
    template <class Body>
    void for_free_sites(const Primitive& primitive, const Body& body) const;

    Atoms atoms_;
    std::vector<Index> first_unknown_;  ///< Of each atom; -1 if it is fixed.
    std::vector<Primitive> primitives_;
    Linearization here_;
    Eigen::LLT<Small> shifted_;
};

}  // namespace phisd::molecule
