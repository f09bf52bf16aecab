// Distances between atoms that may lie in a periodic cell.
#pragma once

#include "model/molecule/primitive.hpp"

namespace phisd::molecule {

/// The translations that may bring an atom within `reach` of one at that offset.
std::vector<Vec3> images(const Atoms& atoms, const Vec3& offset, double reach);

/// To the nearest image.
Primitive stretch_between(const Atoms& atoms, Index first, Index second);

/// The number of groups that hang together by distances under `reach`.
Index count_fragments(const Atoms& atoms, double reach);

}  // namespace phisd::molecule
