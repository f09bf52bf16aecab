// The parameters of a field energy, kappa/2 |grad u|^2 + potential(u, x, y, z) on a box.
#pragma once

#include <phisd/authors/host.hpp>
#include <phisd/formula/graph.hpp>

namespace phisd::formula {

/// The variables of a field's formulas. In the start, `noise` has the place of u.
inline constexpr Index field_value = 0;
inline constexpr Index first_coordinate = 1;

/// To be declared together with PHISD_PLUGIN_OPEN_PARAMETERS.
std::vector<phisd_parameter> field_parameters();

/// The parameters read and checked. Nothing of the grid's size is allocated.
struct FieldSettings {
    /// `declared` is all that the plugin declares; any other parameter is a user's constant.
    FieldSettings(const plugin::Host& host, std::span<const phisd_parameter> declared);

    /// The root of the cell volume, which makes the residual an L2 norm.
    [[nodiscard]] double residual_weight() const;
    /// Whether each axis is periodic, has room to move along, and is absent from the potential.
    [[nodiscard]] std::array<bool, 3> translation_axes() const;

    Graph graph;
    plugin::Grid grid{};  ///< Axes beyond its dimensions have one point.
    Term potential;
    Term slope;
    Term curvature;
    Term start;
    bool conserve = false;
};

}  // namespace phisd::formula
