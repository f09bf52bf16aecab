// A created plugin as the core's Problem or Metric.
#pragma once

#include "instance.hpp"
#include "problem_view.hpp"

namespace phisd::loader {

std::unique_ptr<Problem> adapt_problem(const phisd_plugin& entry, std::unique_ptr<Host> host);
std::unique_ptr<Metric> adapt_metric(const phisd_plugin& entry, std::unique_ptr<ProblemView> view);

}  // namespace phisd::loader
