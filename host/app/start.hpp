// The start that --x0 gives.
#pragma once

#include <phisd/core/problem.hpp>

#include "app/arguments.hpp"
#include "app/front_end.hpp"
#include "files/array.hpp"

namespace phisd::host {

/// The shape in which a state is written: the grid's, or else flat.
Shape state_shape(const Traits& traits);

/// Whether the argument names a file, and is not the numbers themselves.
bool is_start_file(const Argument& x0);

/// This process's slice. Interpolates, with a notice, a file from another size of the problem's
/// grid. Throws BadInput.
Vector read_start(const Argument& x0, const Traits& traits, const Notice& notice);

}  // namespace phisd::host
