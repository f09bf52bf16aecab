// The conformance suite.
#pragma once

#include <phisd/core/metric.hpp>

#include "check/specimen.hpp"

namespace phisd::check {

/// Outputs, derivatives and repeatability. `twin` is a second instance with the same settings.
void check_problem(const Specimen& specimen, Problem& twin, Findings& findings);

/// What a problem declares: zero modes, stiffness operator, grid, distance, atoms and file format.
void check_structure(const Specimen& specimen, Findings& findings);

/// Both metrics are instances with the same settings, on the specimen's problem.
void check_metric(const Specimen& specimen, Metric& metric, Metric& twin, Findings& findings);

}  // namespace phisd::check
