// The quadratic part of a spin lattice's energy.
#pragma once

#include <phisd/problems/sites.hpp>

namespace phisd::spins {

using Vec3 = std::array<double, 3>;

struct Couplings {
    double exchange = 0;
    double dmi = 0;
    bool neel = false;  ///< The DM vector of a bond along e is e x z, and not e.
    double anisotropy = 0;
    Vec3 easy_axis{};  ///< Of length 1.
};

/// The A of s'As/2 = -sum over bonds of (J s_i.s_j + D d.(s_i x s_j)) - K sum of (s.axis)^2.
class Hamiltonian {
public:
    Hamiltonian(const problems::Sites& sites, const Couplings& couplings);

    /// The entries of A v from `begin` on, for whole spins.
    void multiply(plugin::In v, plugin::Index begin, plugin::Out strip) const;
    [[nodiscard]] plugin::Csr assemble() const;

private:
    /// A spin is coupled to itself, and to a neighbour on each side. These are those 3 x 3 blocks.
    std::vector<std::array<Vec3, 3>> blocks_;
    /// For each spin, the first entry of each of those partners; -1 if there is none.
    std::vector<plugin::Index> partners_;
};

}  // namespace phisd::spins
