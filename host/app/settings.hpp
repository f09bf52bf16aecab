// From arguments to the core's options. Failures are BadInput.
#pragma once

#include <phisd/core/options.hpp>

#include "app/arguments.hpp"
#include "app/front_end.hpp"
#include "app/options.hpp"

namespace phisd::host {

/// Settles what the flags, the file's options and its stages say together. Afterwards
/// "precond", "method" and "seed" are set, each stage names its metric with all its parameters,
/// and the options' paths are absolute.
void settle_arguments(Arguments& arguments, const Options& options, const Notice& notice);

/// Without the stages.
SearchOptions search_options(const Arguments& arguments);

/// Without the metric.
Stage stage_options(const Arguments& arguments, const std::string& stage);

/// Does nothing for a key that is absent.
void make_absolute(Arguments& arguments, const std::string& key);

}  // namespace phisd::host
