// The end of a run.
#pragma once

#include "app/json.hpp"
#include "app/run.hpp"

namespace phisd::host {

/// What every kind of run hands back.
struct Outcome {
    Status status = Status::converged;
    Json json;
    std::optional<Error> write_failure;  ///< Why --out could not be written; `json` says so too.
};

/// What a run leaves in --out.
struct Output {
    std::string json_name = "result.json";  ///< The result's file in --out.
    const Snapshot* snapshot = nullptr;     ///< For the last checkpoint.
    std::vector<ConstBlock> states;  ///< What `add_files` writes of a state that may be spread.
    /// Adds the command's other files. It is given the result, with its settings.
    std::function<void(OutputFolder&, const Json&)> add_files;
};

/// Adds mask.npy, which is 1 at the unknowns, if the problem has a domain within its box.
void add_mask_file(OutputFolder& folder, const Traits& traits);

/// Adds `settings` to the result, and writes --out.
Outcome finish(Run& run, Status status, Json result, const Output& output);

}  // namespace phisd::host
