// Whether a start file is read by the host or by the problem's plugin.
#pragma once

#include "app/run.hpp"

namespace phisd::host {

/// The parameter through which the plugin reads this start, or null if the host does. A plugin gets
/// the files that it claims by name, and may ask for those that are no array of the state's size.
/// `traits` are those of an instance that exists; without them, the file is to define the problem.
/// Throws BadInput, with both reasons, for a table that neither can read.
const loader::Parameter* start_reader(const loader::Plugin& plugin, loader::Settings parameters,
                                      const Argument& start, const Traits* traits = nullptr);

/// Hands --x0, or else --starts, to the parameter that reads it. Returns whether that was --x0.
bool route_start_file(Arguments& arguments, const loader::Plugin& problem);

/// Every state in the file of --starts, if the plugin reads such files.
std::optional<Columns> starts_from_plugin(Run& run);

}  // namespace phisd::host
