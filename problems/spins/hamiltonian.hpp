// The quadratic part of a spin lattice's energy.
#pragma once

#include <phisd/problems/sites.hpp>

namespace phisd::spins {

using Vec3 = std::array<double, 3>;

struct Couplings {
    double exchange = 0;
    double dmi = 0;
    bool neel = false;  ///< The DM vector of a bond along e is z x e, and not e.
    double anisotropy = 0;
    Vec3 easy_axis{};  ///< Of length 1.
};

/// The A of s'As/2 = -sum over bonds of (J s_i.s_j + D d.(s_i x s_j)) - K sum of (s.axis)^2.
plugin::Csr assemble(const problems::Sites& sites, const Couplings& couplings);

}  // namespace phisd::spins
