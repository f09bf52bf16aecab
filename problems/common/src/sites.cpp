#include <phisd/problems/sites.hpp>

#include <fmt/format.h>

namespace phisd::problems {

void write_coordinates(const plugin::Grid& grid, Index axis, Index point, Out out) {
    const Index nx = grid.points[0];
    const double origin = grid.origin[axis];
    const double h = grid.spacing[axis];
    for (Index done = 0; done < std::ssize(out);) {
        const Index row = (point + done) / nx;
        const auto first = static_cast<int>((point + done) % nx);
        const auto count = static_cast<int>(std::min(nx - first, std::ssize(out) - done));
        if (axis == 0) {
            for (int i = 0; i < count; ++i) {
                out[done + i] = origin + h * (first + i);
            }
        } else {
            const Index position = axis == 1 ? row % grid.points[1] : row / grid.points[1];
            std::fill_n(&out[done], count, origin + h * position);
        }
        done += count;
    }
}

std::string format_place(In coordinates) {
    std::string text;
    for (std::size_t a = 0; a < coordinates.size(); ++a) {
        text += fmt::format("{}{} = {:g}", a > 0 ? ", " : "", "xyz"[a], coordinates[a]);
    }
    return text;
}

Sites::Sites(const plugin::Grid& grid, Index first, Index count)
    : grid_(grid), runs_{{0, first}, {count, 0}} {}

Sites::Sites(const plugin::Grid& grid, std::span<const std::uint8_t> inside) : grid_(grid) {
    Index sites = 0;
    for (Index point = 0; point < std::ssize(inside); ++point) {
        if (inside[point] != 0 && (point == 0 || inside[point - 1] == 0)) {
            runs_.push_back({sites, point});
        }
        sites += inside[point] != 0 ? 1 : 0;
    }
    runs_.push_back({sites, 0});
}

void Sites::coordinates(Index axis, Index first, Out out) const {
    for_runs(first, std::ssize(out), [&](Index done, Index point, Index length) {
        write_coordinates(grid_, axis, point, out.subspan(done, length));
    });
}

std::string Sites::place(Index site) const {
    std::vector<double> all(grid_.dimensions);
    for (Index axis = 0; axis < grid_.dimensions; ++axis) {
        coordinates(axis, site, {&all[axis], 1});
    }
    return format_place(all);
}

void Sites::spread(In state, Out box) const {
    const Index width = std::ssize(state) / count();
    for_runs(0, count(), [&](Index done, Index point, Index length) {
        std::copy_n(&state[done * width], length * width, &box[point * width]);
    });
}

void Sites::collect(In box, Out state) const {
    const Index width = std::ssize(state) / count();
    for_runs(0, count(), [&](Index done, Index point, Index length) {
        std::copy_n(&box[point * width], length * width, &state[done * width]);
    });
}

}  // namespace phisd::problems
