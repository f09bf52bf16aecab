// The points of a box at which a state has its values, in their order.
#pragma once

#include <phisd/problems/strips.hpp>

namespace phisd::problems {

/// Those of a point of the box along one axis, and of the points after it.
void write_coordinates(const plugin::Grid& grid, Index axis, Index point, Out out);

class Sites {
public:
    /// `count` points from `first` on.
    Sites(const plugin::Grid& grid, Index first, Index count);
    /// Those that are not 0 in `inside`.
    Sites(const plugin::Grid& grid, std::span<const std::uint8_t> inside);

    [[nodiscard]] const plugin::Grid& grid() const { return grid_; }
    [[nodiscard]] Index count() const { return runs_.back().site; }
    [[nodiscard]] Index point(Index site) const {
        const Run& run = *run_of(site);
        return run.point + site - run.site;
    }

    /// Calls `visit(done, point, length)` for each stretch of consecutive points among `count`
    /// sites from `first` on. `done` counts the sites before it.
    template <class Visit>
    void for_runs(Index first, Index count, const Visit& visit) const {
        Index done = 0;
        for (auto run = run_of(first); done < count; ++run) {
            const Index length = std::min(count - done, run[1].site - first - done);
            visit(done, run->point + first + done - run->site, length);
            done += length;
        }
    }

    void coordinates(Index axis, Index first, Out out) const;
    /// For messages, as "x = 0.5, y = 1".
    [[nodiscard]] std::string place(Index site) const;

    /// Between a state and its places in the whole box, whose other entries are left alone.
    void spread(In state, Out box) const;
    void collect(In box, Out state) const;

private:
    struct Run {
        Index site;
        Index point;
    };

    [[nodiscard]] std::vector<Run>::const_iterator run_of(Index site) const {
        return std::ranges::upper_bound(runs_, site, {}, &Run::site) - 1;
    }

    plugin::Grid grid_;
    std::vector<Run> runs_;  ///< The last one is empty.
};

/// For messages, as "x = 0.5, y = 1".
std::string format_place(In coordinates);

}  // namespace phisd::problems
