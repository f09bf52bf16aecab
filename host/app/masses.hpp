// The masses of a problem's atoms.
#pragma once

#include "app/run.hpp"

namespace phisd::host {

Option masses_option(Option::Resume resume);

/// One for each unknown, or none if the problem has no atoms. Throws BadInput.
Vector masses_of(Run& run);

}  // namespace phisd::host
