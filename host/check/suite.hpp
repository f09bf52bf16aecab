// The conformance suite.
#pragma once

#include <phisd/core/metric.hpp>

#include "check/problem_under_test.hpp"

namespace phisd::check {

/// Outputs, derivatives and repeatability. `twin` is a second instance with the same settings.
void check_problem(const ProblemUnderTest& tested, Problem& twin, Findings& findings);

/// What a problem declares: zero modes, stiffness operator, grid, distance, atoms and file format.
void check_structure(const ProblemUnderTest& tested, Findings& findings);

/// Its part on the stiffness operator, a symbol, spheres and a mass matrix.
void check_field(const ProblemUnderTest& tested, Findings& findings);

/// Both metrics are instances with the same settings, on the problem under test.
void check_metric(const ProblemUnderTest& tested, Metric& metric, Metric& twin, Findings& findings);

}  // namespace phisd::check
