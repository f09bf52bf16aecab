// Between the core's grid and the two tables that describe one.
#pragma once

#include "problem_tables.hpp"

namespace phisd::loader {

/// Empty if the problem has neither table. Throws PluginError for an answer that cannot be right.
std::optional<Grid> read_grid(Instance& instance, const ProblemTables& tables, Index unknowns);

phisd_grid_info grid_info(const Grid& grid);
/// It points into `grid` and `names`.
phisd_field_info field_info(const Grid& grid, std::vector<const char*>& names);

}  // namespace phisd::loader
