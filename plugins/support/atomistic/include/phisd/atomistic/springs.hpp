// Matrices that are sums over pairs of atoms.
#pragma once

#include <phisd/atomistic/neighbours.hpp>
#include <phisd/authors/types.hpp>

namespace phisd::atomistic {

/// Resists the relative motion of two atoms with the matrix `across` I + `along` offset offset'.
struct Spring {
    Index i = 0;
    Index j = 0;
    Vec3 offset;
    double across = 0;
    double along = 0;

    [[nodiscard]] Vec3 times(Vec3 v) const {
        return across * v + (along * dot(offset, v)) * offset;
    }
};

/// The stiffness matrix of springs in the order of `find_pairs`. `slot` gives each atom's number
/// among the free ones, or -1. Entries that couple x, y and z are stored only if `coupled`.
void assemble(std::span<const Spring> springs, std::span<const Index> slot, bool coupled,
              plugin::Csr& matrix);

}  // namespace phisd::atomistic
