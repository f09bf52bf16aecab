// A sum of pair energies over a neighbour list, with its derivatives in the free coordinates.
#pragma once

#include "potential.hpp"
#include "unknowns.hpp"

namespace phisd::atoms {

/// Results do not depend on when the neighbour list was last built.
class PairEnergy {
public:
    PairEnergy(const Structure& structure, const Potential& potential);

    [[nodiscard]] const Unknowns& unknowns() const { return unknowns_; }

    /// Every atom's position in the state x.
    [[nodiscard]] std::vector<Vec3> positions(In x) const;

    double energy(In x);
    void gradient(In x, Out g);
    void linearize(In x);
    /// At the point last given to `linearize`.
    void product(In v, Out out);
    const plugin::Csr& hessian(In x);

private:
    using Spring = atomistic::Spring;

    void move_to(In x);
    template <class Visit>
    void for_each_pair(In x, const Visit& visit);
    void find_springs(In x, std::vector<Spring>& springs);

    Potential potential_;
    atomistic::Lattice lattice_;
    Unknowns unknowns_;
    std::vector<Vec3> positions_;
    std::vector<Vec3> listed_at_;
    std::vector<atomistic::Pair> pairs_;
    std::vector<Spring> springs_;
    std::vector<Vec3> velocities_;
    std::vector<Vec3> sums_;
    plugin::Csr hessian_;
};

}  // namespace phisd::atoms
