// A created plugin as the core's Problem or Metric.
#pragma once

#include "instance.hpp"
#include "problem_view.hpp"

namespace phisd::loader {

/// Makes the same problem with one parameter changed; null if the plugin refuses its value.
using ProblemMaker =
    std::function<std::unique_ptr<Problem>(const std::string& name, const std::string& text)>;
/// Makes the same metric for another problem; null if the plugin refuses that.
using MetricMaker = std::function<std::unique_ptr<Metric>(Problem&)>;

std::unique_ptr<Problem> adapt_problem(const phisd_plugin& entry, std::unique_ptr<Host> host,
                                       ProblemMaker maker);
std::unique_ptr<Metric> adapt_metric(const phisd_plugin& entry, std::unique_ptr<ProblemView> view,
                                     MetricMaker maker);

}  // namespace phisd::loader
