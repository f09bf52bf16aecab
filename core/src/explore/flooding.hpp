// The components of a graph, and the connected part of it that water would fill first.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::landscape {

/// The minima on the two sides of a transition state; empty for any other point.
using Sides = std::array<std::optional<Index>, 2>;

/// The points that the edges join to each other, ascending. The largest component comes first, and
/// of two equal ones that with the earlier point.
std::vector<std::vector<Index>> components(Index points, std::span<const Edge> edges);

/// At most `most` points, from the first point of the largest component. A transition state comes
/// with both its minima. Another component is entered only when one has been taken whole.
std::vector<Index> flood(In energies, std::span<const Edge> edges, std::span<const Sides> sides,
                         Index most);

}  // namespace phisd::landscape
