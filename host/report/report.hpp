// One self-contained HTML page that shows a search or a landscape, whatever its status.
#pragma once

#include <phisd/core/landscape.hpp>
#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>

#include <string>
#include <string_view>

namespace phisd::report {

/// A search's path is drawn for problems with at most this many unknowns.
inline constexpr Index most_path_unknowns = 2;

/// `json` is the text of the run's JSON result, whose settings the page lists. `path` holds the
/// states of the search one after another, or nothing. The problem's energy may be evaluated.
std::string search_page(Problem& problem, const Result& result, std::string_view json,
                        In path = {});

std::string landscape_page(Problem& problem, const Landscape& landscape, std::string_view json);

}  // namespace phisd::report
