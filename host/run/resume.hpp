// The settings in a checkpoint. Failures are BadInput.
#pragma once

#include "cli/arguments.hpp"
#include "files/checkpoint.hpp"

namespace phisd::host {

/// Without those that belong to one invocation, such as --out and --json.
Arguments lasting_arguments(const Arguments& arguments);

Texts to_texts(const Arguments& arguments);

/// From the folder of --resume. Empty without that option, or if the folder has no checkpoint and
/// `given` names a problem: one command line can then both start a run and resume it.
std::optional<Arguments> read_saved_arguments(const Arguments& given);
std::optional<Snapshot> read_saved_snapshot(const Arguments& given, const Share& share);

/// Refuses arguments that would make it another run.
void refuse_changes(const Arguments& saved, const Arguments& now);

}  // namespace phisd::host
