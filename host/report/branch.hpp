// The page of a bifurcation diagram.
#pragma once

#include <phisd/core/branch.hpp>

#include <string_view>

namespace phisd::report {

/// `json` is the text of the run's result.
std::string branch_page(Problem& problem, const Diagram& diagram, std::string_view json);

}  // namespace phisd::report
