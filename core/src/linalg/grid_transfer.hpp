// Carries a field from one grid to another that covers the same box.
#pragma once

#include <phisd/core/structure.hpp>
#include <phisd/core/thread_pool.hpp>

namespace phisd {

/// Along each axis in turn, by polynomials of degree five: interpolated onto a finer axis, and
/// fitted onto a coarser one, so that what it cannot hold is averaged out.
class GridTransfer {
public:
    GridTransfer(const Grid& from, const Grid& to);

    void apply(ThreadPool& pool, In from, Out to) const;

private:
    /// Point i of the new axis is the sum over its `width` terms of weight times old point.
    struct Line {
        Line(const Grid::Axis& old_axis, const Grid::Axis& new_axis);
        /// For lines whose points are `stride` apart.
        void apply(ThreadPool& pool, Index stride, In in, Out out) const;

        Index from;
        Index to;
        Index width = 0;
        std::vector<Index> points;
        Vector weights;
    };

    std::vector<Line> lines_;
};

/// The largest second difference of a field along any axis, away from the ends.
double roughness(const Grid& grid, In field);

}  // namespace phisd
