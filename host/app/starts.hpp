// A search from each row of --starts.
#pragma once

#include "app/finish.hpp"

namespace phisd::host {

/// The status is `converged` if all starts were searched and any search converged; else
/// `interrupted`, or the most frequent one.
struct StartsOutcome : Outcome {
    std::string message;
    Survey survey;
};

RunKind starts_kind();
StartsOutcome run_starts(Run& run);

/// Of all the searches, or of those that ended at no critical point.
std::map<std::string, Index> count_statuses(const Survey& survey, bool failures_only);

}  // namespace phisd::host
