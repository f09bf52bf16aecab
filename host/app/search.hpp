// One search.
#pragma once

#include "app/finish.hpp"

namespace phisd::host {

struct SearchOutcome : Outcome {
    Result result;
};

RunKind search_kind();
SearchOutcome run_search(Run& run);

/// The index check alone, at the start.
RunKind verify_kind();
SearchOutcome run_verify(Run& run);

}  // namespace phisd::host
