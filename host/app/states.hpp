// States as users give and get them. On a grid they fill its box, even if the domain does not.
#pragma once

#include <phisd/core/problem.hpp>

#include "app/front_end.hpp"
#include "files/array.hpp"

namespace phisd::host {

/// The shape in which a state is written: the grid's, or else flat.
Shape state_shape(const Traits& traits);

/// Null if there is none.
const Grid* grid_of(const Traits& traits);

/// Passes on what the reader said of an array. Do so once it is accepted: a refusal is one line.
void show_notices(std::span<const std::string> notices, const Notice& notice);

/// Whether the grid is more than one value on a box. Its shape then overrules that of a start.
bool has_own_shape(const Traits& traits);

/// Whether some points of the grid are no unknowns.
bool has_domain(const Traits& traits);

/// Gives those points the boundary's values, or 0 in directions.
void fill_box(const Traits& traits, Vector& state);
void fill_box(const Traits& traits, Columns& directions);
void fill_box_with_zeros(const Traits& traits, Vector& direction);

/// The values of any number of states, without those points if they fill the box.
Vector drop_outside(const Traits& traits, Array array);

/// An array with a field's components along its first axis, or with `listed` its second, gets them
/// along its last.
void put_components_last(const Traits& traits, Array& array, bool listed = false);

}  // namespace phisd::host
