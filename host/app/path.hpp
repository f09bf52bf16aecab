// The minima and saddles that join two states.
#pragma once

#include <phisd/core/path.hpp>

#include "app/finish.hpp"

namespace phisd::host {

/// What text cannot say.
struct PathInput {
    std::optional<Array> first;   ///< In place of "x0".
    std::optional<Array> second;  ///< In place of "x1".
};

struct PathOutcome : Outcome {
    Path path;
};

RunKind path_kind();
PathOutcome run_path(Run& run, const PathInput& input = {});

}  // namespace phisd::host
