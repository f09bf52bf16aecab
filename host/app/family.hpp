// The run's problem as a function of the parameter that --vary names.
#pragma once

#include <phisd/core/branch.hpp>

#include "app/run.hpp"

namespace phisd::host {

/// The parameter's value at the start. Throws BadInput unless it is one real number.
double present_value(Run& run);

/// It borrows the run.
Family make_family(Run& run);

}  // namespace phisd::host
