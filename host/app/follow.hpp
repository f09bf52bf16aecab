// A branch of critical points, as a parameter changes.
#pragma once

#include <phisd/core/branch.hpp>

#include "app/finish.hpp"

namespace phisd::host {

struct FollowOutcome : Outcome {
    Diagram diagram;
};

RunKind follow_kind();
FollowOutcome run_follow(Run& run);

}  // namespace phisd::host
