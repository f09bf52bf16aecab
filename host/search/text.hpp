// One search in words and tables.
#pragma once

#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>

namespace phisd::host {

void show_step(const Record& record);

std::string search_summary(const Result& result, const Traits& traits, const Vector& shown_x);

/// A row for each step. A number that is not known is an empty cell.
std::string history_csv(const std::vector<Record>& history);

}  // namespace phisd::host
