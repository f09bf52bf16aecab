// A field's values where they are given: beyond Dirichlet ends, and outside its domain.
#pragma once

#include <phisd/formula/field_settings.hpp>
#include <phisd/formula/tape.hpp>

namespace phisd::formula {

/// A point's place along each axis. One step beyond an end it is -1, or the number of points.
using Position = std::array<Index, 3>;

class BoundaryValues {
public:
    explicit BoundaryValues(const FieldSettings& settings)
        : grid_(settings.grid),
          tape_(settings.boundary_value),
          values_(settings.components()),
          all_zero_(settings.boundary_value.empty()) {}

    /// One for each component, until the next call. One that is not finite is BadInput if they are
    /// `needed`, and else 0.
    In at(const Position& position, bool needed = true);

private:
    plugin::Grid grid_;
    Tape tape_;
    std::vector<double> values_;
    bool all_zero_;
};

}  // namespace phisd::formula
