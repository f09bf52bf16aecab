// The same search on a coarser grid, with its saddle carried up to the problem's own.
#pragma once

#include <phisd/core/options.hpp>

#include "model/stencil.hpp"

namespace phisd {

struct CoarseSaddle {
    std::vector<Index> points;  ///< Of the coarse grid, along each axis.
    Vector x;
    Columns modes;  ///< Through the first positive one, without the declared zero modes.
    UpdateContext::Estimates estimates;
    double length = 0;
};

struct CoarseOutcome {
    /// Empty if the problem or the metric has no coarse form, if the grid is too small to gain from
    /// one, or if none can stand in for it from this start.
    std::optional<CoarseSaddle> saddle;
    Counts counts;
    Seconds seconds;
};

CoarseOutcome search_coarse_grid(Objective& objective, Metric& metric, const Point& start,
                                 const SearchOptions& options);

}  // namespace phisd
