// Random starts around the known points, for the critical points that no single mode leads to.
#pragma once

#include "explore/node.hpp"

namespace phisd::landscape {

struct RandomStart {
    Vector x;
    Confinement confine;    ///< To the states of the start's symmetry, if it has one.
    Index index = 1;        ///< The one to seek.
    Index least_index = 0;  ///< Any from this up will do.
};

struct Surroundings {
    const Group& group;
    std::span<const Node> nodes;
    Index node = 0;  ///< The one around which the start lies.
    double length = 1;
    Index top_index = 1;
};

/// Start number `draw` of the sequence that belongs to the seed and the node.
RandomStart random_start(Pair& pair, const Surroundings& around, std::uint64_t seed, Index draw);

}  // namespace phisd::landscape
