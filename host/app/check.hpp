// The conformance suite, run on a plugin.
#pragma once

#include "app/front_end.hpp"
#include "app/json.hpp"
#include "app/request.hpp"

namespace phisd::host {

/// Checks the plugin that the arguments' operand names. The result's `status` is "passed" or
/// "failed", and its `checks` list the findings.
Json run_check(const Request& request, const Notice& notice);

}  // namespace phisd::host
