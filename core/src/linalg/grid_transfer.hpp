// Carries a field from one grid to another that covers the same box.
#pragma once

#include <phisd/core/structure.hpp>
#include <phisd/core/thread_pool.hpp>

namespace phisd {

/// Along each axis in turn, by polynomials of degree five: interpolated onto a finer axis, and
/// fitted onto a coarser one, so that what it cannot hold is averaged out.
class GridTransfer {
public:
    /// A direction is 0 wherever a state has the boundary's values.
    enum class Kind { state, direction };

    /// The grids are borrowed.
    GridTransfer(const Grid& from, const Grid& to, Kind kind = Kind::state);

    void apply(ThreadPool& pool, In from, Out to) const;

private:
    /// Point i of the new axis is the sum over its `width` terms of weight times old point.
    struct Line {
        Line(const Grid::Axis& old_axis, const Grid::Axis& new_axis, bool zero_ends);
        /// For lines whose points are `stride` apart.
        void apply(ThreadPool& pool, Index stride, In in, Out out) const;

        Index from;
        Index to;
        Index width = 0;
        std::vector<Index> points;
        Vector weights;
    };

    void apply_to_box(ThreadPool& pool, In from, Out to) const;

    const Grid& from_;
    const Grid& to_;
    Kind kind_;
    std::vector<Line> lines_;
};

/// Each component's largest second difference among three unknowns in a row. `field` may be the
/// part of a state from `offset` on.
Vector roughness(const Grid& grid, In field, Index offset = 0);

}  // namespace phisd
