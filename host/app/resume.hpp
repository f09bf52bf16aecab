// The settings in a checkpoint. Failures are BadInput.
#pragma once

#include "app/arguments.hpp"
#include "app/front_end.hpp"
#include "app/options.hpp"
#include "app/request.hpp"
#include "files/checkpoint.hpp"

namespace phisd::host {

/// Without those that belong to one invocation, such as --out and --json.
Arguments lasting_arguments(const Arguments& arguments, const Options& options);

Texts to_texts(const Arguments& arguments);

/// From the folder of --resume. Empty without that option, or if the folder has no checkpoint and
/// the request has a problem: one command line can then both start a run and resume it.
std::optional<Arguments> read_saved_arguments(const Request& request, const Notice& notice);
std::optional<Snapshot> read_saved_snapshot(const Arguments& given, const Share& share);

/// A checkpoint cannot hold functions, so the request must bring those of the run again, and no
/// others. Only a metric may be left out, since no result depends on it.
void check_functions(const Arguments& saved, const Request& request, const Notice& notice);

/// Refuses arguments that would make it another run.
void refuse_changes(const Arguments& saved, const Arguments& now, const Options& options);

}  // namespace phisd::host
