// What the user knows of a saddle beforehand: --v0, --bonds and --hessian0; and --coordinates.
#pragma once

#include <phisd/core/options.hpp>
#include <phisd/core/problem.hpp>

#include "app/arguments.hpp"
#include "app/front_end.hpp"
#include "app/options.hpp"

namespace phisd::host {

/// `others`, with those four.
Options with_guess_options(Options others);

/// Throws BadInput.
void read_guesses(const Arguments& arguments, const Traits& traits, SearchOptions& options,
                  const Notice& notice);

}  // namespace phisd::host
