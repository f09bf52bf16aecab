// The parameters that make a field's grid.
#pragma once

#include <phisd/formula/field_settings.hpp>
#include <phisd/formula/parser.hpp>

namespace phisd::formula {

/// Sets the grid, but for its diffusion, and the upper ends.
void read_box(const plugin::Host& host, const std::optional<std::string>& origin,
              Context& constants, FieldSettings& settings);

}  // namespace phisd::formula
