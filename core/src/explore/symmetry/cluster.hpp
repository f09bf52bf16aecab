// Random clusters that have a point symmetry. A saddle with high symmetry attracts few other
// starts.
#pragma once

#include <phisd/core/structure.hpp>

#include "explore/dice.hpp"

#include <functional>
#include <optional>

namespace phisd::landscape {

struct SymmetricCluster {
    Vector positions;
    std::function<void(Out positions)> symmetrize;
};

/// The same atoms, built up orbit by orbit under a random rotation or rotary reflection, each about
/// a bond from one before it. Empty if no room was found for them all.
std::optional<SymmetricCluster> grow_symmetric_cluster(const Atoms& atoms, double bond, Dice& dice);

}  // namespace phisd::landscape
