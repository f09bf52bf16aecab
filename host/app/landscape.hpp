// The critical points of an energy, and their connections.
#pragma once

#include "app/finish.hpp"

namespace phisd::host {

struct LandscapeOutcome : Outcome {
    Landscape landscape;
};

RunKind landscape_kind();
LandscapeOutcome run_landscape(Run& run);

Index failed_searches(const Landscape& landscape);

}  // namespace phisd::host
