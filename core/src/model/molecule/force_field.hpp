// Which internal coordinates a structure has, and how stiff each is likely to be.
#pragma once

#include "model/molecule/primitive.hpp"

namespace phisd::molecule {

/// Every pair of atoms that is not far apart has a stretch, whose stiffness fades with the
/// distance as in Fischer and Almlöf, J. Phys. Chem. 96 (1992) 9768. So fragments and forming bonds
/// need no rule. Angles and torsions take the product of their bonds' strengths, as in Lindh et
/// al., Chem. Phys. Lett. 241 (1995) 423. Positions are in Å. Throws BadInput for an unknown
/// species.
std::vector<Primitive> choose_primitives(const Atoms& atoms);

/// The stretches of bonds that are neither whole nor absent, as those that react are.
std::vector<Primitive> partial_bonds(const Atoms& atoms);

/// Whether all species are known, and a free atom has a covalent bond between nonmetals.
bool has_covalent_bond(const Atoms& atoms);

}  // namespace phisd::molecule
