// The end of a run.
#pragma once

#include "run/json.hpp"
#include "run/run.hpp"

namespace phisd::host {

struct Ending {
    Status status = Status::converged;
    std::string summary;                    ///< For people.
    std::string json_name = "result.json";  ///< The result's file in --out.
    const Snapshot* snapshot = nullptr;     ///< For the last checkpoint.
    std::vector<ConstBlock> states;  ///< What `add_files` writes of a state that may be spread.
    /// Adds the command's other files. It is given the result, with its settings.
    std::function<void(OutputFolder&, const Json&)> add_files;
};

/// The state in the problem's own format, if it has one. A plugin that fails here is reported, and
/// does not cost the user the other files.
std::optional<StateFile> own_state_file(Problem& problem, In x);

/// Adds `settings` to the result, writes --out, prints the summary or the JSON, and returns the
/// exit code. If the files cannot be written it still prints, and then reports that.
int finish(Run& run, Json result, const Ending& ending);

}  // namespace phisd::host
