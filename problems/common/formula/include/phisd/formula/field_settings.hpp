// The parameters of a field's energy.
#pragma once

#include <phisd/authors/host.hpp>
#include <phisd/formula/graph.hpp>

namespace phisd::formula {

/// To be declared together with PHISD_PLUGIN_OPEN_PARAMETERS.
std::vector<phisd_parameter> field_parameters();

/// The parameters read and checked. Nothing of the grid's size is allocated.
struct FieldSettings {
    enum class Constraint { none, norm, unit };

    explicit FieldSettings(const plugin::Host& host);

    [[nodiscard]] Index components() const { return std::ssize(names); }
    /// In `density`, the variables after the components are their derivatives, axis by axis.
    [[nodiscard]] Index density_variables() const;
    /// The root of the cell volume, which makes the residual an L2 norm.
    [[nodiscard]] double residual_weight() const;
    /// Whether each axis is periodic, has room to move along, and is absent from the energy.
    [[nodiscard]] std::array<bool, 3> translation_axes() const;

    /// Without the domain. It points into these settings.
    [[nodiscard]] plugin::FieldInfo field_info() const;
    /// Whether PHISD_GRID describes the state.
    [[nodiscard]] bool is_plain() const;

    Graph graph;
    plugin::Grid grid{};  ///< Axes beyond its dimensions have one point.
    std::array<Index, 3> upper_boundary{};
    std::vector<std::string> names;
    std::vector<double> kappas;
    Term potential;  ///< With a density that has no derivative.
    std::vector<Term> start;
    std::vector<Term> boundary_value;  ///< Empty if all are 0.
    std::optional<Term> domain;
    std::optional<Term> density;
    std::vector<Term> symbol;  ///< In variable 0; empty if there is none.
    Constraint constraint = Constraint::none;
    bool conserve = false;
    /// The parameters that were given a value, and are not the user's constants.
    std::vector<std::string> given;

private:
    std::vector<const char*> name_texts_;
};

}  // namespace phisd::formula
