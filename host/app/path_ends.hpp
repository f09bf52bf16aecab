// The states that --x0 and --x1 give a path. On a grid, either may be one value for each component.
#pragma once

#include "app/run.hpp"

namespace phisd::host {

// An `array` takes the place of the option. Both throw BadInput.

Vector read_first_end(Run& run, const std::optional<Array>& array);

/// Empty if there is none.
Vector read_second_end(Run& run, const std::optional<Array>& array, In first);

}  // namespace phisd::host
