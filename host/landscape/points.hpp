// Lists of critical points as JSON, files and tables, for a landscape and for many starts alike.
#pragma once

#include <phisd/core/landscape.hpp>

#include "run/finish.hpp"

namespace phisd::host {

/// Refuses, before any search, a folder whose points would be replaced without leave.
void guard_points(Run& run);

/// The files are named only if there is a `folder`.
Json point_json(Index id, const CriticalPoint& point, Problem& problem, const OutputFolder* folder);

/// Adds points/<id>.npy, and the problem's own file of the state.
void add_point_files(OutputFolder& folder, Index id, const CriticalPoint& point, Problem& problem);

/// An energy as people compare it: on a grid, its integral.
std::optional<double> shown_energy(const std::optional<double>& energy, const Traits& traits);

/// The columns that describe a point, with no line end.
std::string point_heading(const Traits& traits);
std::string point_row(const CriticalPoint& point, const Traits& traits);

/// "3 diverged, 1 stalled".
std::string list_counts(const std::map<std::string, Index>& counts);

/// The most rows of a table in the summary; the files have them all.
inline constexpr Index most_rows_shown = 60;
/// A line that says how many of `count` rows were left out; empty if none was.
std::string rows_left_out(Index count);

}  // namespace phisd::host
