// One self-contained HTML page that shows a run, whatever its status.
#pragma once

#include <phisd/core/landscape.hpp>
#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>
#include <phisd/core/survey.hpp>

#include "report/descents.hpp"

#include <string>
#include <string_view>

namespace phisd::report {

/// A search's path is drawn for problems with at most this many unknowns.
inline constexpr Index most_path_unknowns = 2;

// Each function takes the text of the run's JSON result, for its status, message, settings and
// counts, and may evaluate the problem's energy.

/// `path` holds the states of the search one after another, or nothing.
std::string search_page(Problem& problem, const Result& result, std::string_view json,
                        In path = {});

std::string landscape_page(Problem& problem, const Landscape& landscape, std::string_view json,
                           const Descents& descents = {});

std::string survey_page(Problem& problem, const Survey& survey, std::string_view json);

}  // namespace phisd::report
