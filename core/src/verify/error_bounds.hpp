// How far the eigenvalues at a state may be from those at the critical point beside it.
#pragma once

#include "model/hessian.hpp"
#include "verify/spectrum.hpp"

namespace phisd {

/// What the gradient itself says of the curvature along a unit vector.
struct Curvature {
    double value = 0;
    double error = 0;
    double jump = 0;       ///< Between the two sides, if there is a kink.
    bool central = false;  ///< If not, one call has confirmed what was expected.
};

/// Makes one, two or four calls, as many as the sign needs, and leaves the stencil along v. `image`
/// is the product that is to be tested, and `expected` what it gave. Empty at the domain's edge.
std::optional<Curvature> measure_curvature(const Point& point, Hessian& hessian, Stencil& stencil,
                                           In v, In image, const Curvature& expected);

/// Approximations to the lowest eigenpairs at a state.
struct ModeEstimates {
    ConstBlock vectors;
    SmallVector values;
    SmallVector errors;
    /// Row i: the magnitudes of eigenvalue i's derivatives along each mode, and along the Newton
    /// step outside the modes. They are third derivatives of the energy.
    Small slopes;
    SmallVector jumps;
    double flat_radius = 0;  ///< As an earlier spectrum has it.
};

/// The modes with their error bounds and signs, without vectors or declared zero modes. `rest` is
/// the Newton step outside the modes, and is overwritten.
Spectrum bound_eigenvalues(const Point& point, Hessian& hessian, const ModeEstimates& modes,
                           Out rest);

/// The fault of a point where the Hessian jumps by that much, beside such an eigenvalue.
std::string kink_fault(double jump, double eigenvalue);

}  // namespace phisd
