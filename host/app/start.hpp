// The start that --x0 gives.
#pragma once

#include <phisd/core/problem.hpp>

#include "app/arguments.hpp"
#include "app/front_end.hpp"
#include "app/states.hpp"

namespace phisd::host {

/// Whether the argument names a file, and is not the numbers themselves.
bool is_start_file(const Argument& x0);

/// The numbers of an argument that names no file, with their shape and notices. Throws BadInput.
Array listed_array(const Argument& x0, Expected expected);

/// This process's slice. Interpolates, with a notice, a file from another size of the problem's
/// grid. Throws BadInput.
Vector read_start(const Argument& x0, const Traits& traits, const Notice& notice);

/// The same from the array itself, which messages call `name`.
Vector start_from(Array array, const std::string& name, const Traits& traits, const Notice& notice);

}  // namespace phisd::host
