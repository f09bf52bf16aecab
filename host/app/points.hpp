// Lists of critical points as JSON and files, for a landscape and for many starts alike.
#pragma once

#include <phisd/core/landscape.hpp>

#include "app/finish.hpp"

namespace phisd::host {

/// Refuses, before any search, a folder whose points or other files would be replaced without
/// leave.
void guard_points(Run& run, std::span<const char* const> others = {});

/// The files are named only if there is --out.
Json point_json(Index id, const CriticalPoint& point, Run& run);

/// Adds points/<id>.npy, and the problem's own file of the state.
void add_point_files(OutputFolder& folder, Index id, const CriticalPoint& point, Run& run);

/// Says how many of these points, as `point_json` gives them, the grid does not resolve.
void notice_unresolved(Run& run, const Json& points);

/// An energy as people compare it: on a grid, its integral.
std::optional<double> shown_energy(const std::optional<double>& energy, const Traits& traits);

}  // namespace phisd::host
