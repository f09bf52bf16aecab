// The connected part of a graph that water would fill first, poured in at its first point.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::landscape {

/// The minima on the two sides of a transition state; empty for any other point.
using Sides = std::array<std::optional<Index>, 2>;

/// At most `most` points. A transition state comes with both its minima. Another component is
/// entered only when one has been taken whole.
std::vector<Index> flood(In energies, std::span<const Edge> edges, std::span<const Sides> sides,
                         Index most);

/// Which of the points the edges join to `point`.
std::vector<bool> component_of(Index point, Index points, std::span<const Edge> edges);

}  // namespace phisd::landscape
