#include "linalg/grid_transfer.hpp"

#include <numbers>

#include "fixtures.hpp"

namespace phisd {
namespace {

Grid::Axis unit_axis(Index points, Boundary boundary) {
    const double h = 1.0 / static_cast<double>(points + (boundary == Boundary::dirichlet ? 1 : 0));
    return {points, h, boundary == Boundary::dirichlet ? h : h / 2, boundary};
}

/// A product of waves that meet each axis's ends.
Vector waves_on(const Grid& grid, double turns) {
    Vector field{1};
    for (const Grid::Axis& axis : grid.axes) {
        Vector next;
        for (Index i = 0; i < axis.points; ++i) {
            const double angle = 2 * std::numbers::pi * turns * (axis.origin + axis.spacing * i);
            for (const double value : field) {
                next.push_back(value * (axis.boundary == Boundary::neumann ? std::cos(angle)
                                                                           : std::sin(angle)));
            }
        }
        field = next;
    }
    return field;
}

/// Against `kept` times the same waves on the second grid.
double transfer_error(const Grid& from, const Grid& to, double turns, double kept = 1) {
    ThreadPool pool(2);
    const Vector expected = waves_on(to, turns);
    Vector found(expected.size());
    GridTransfer(from, to).apply(pool, waves_on(from, turns), found);
    return std::transform_reduce(
        found.begin(), found.end(), expected.begin(), 0.0,
        [](double a, double b) { return std::max(a, b); },
        [=](double a, double b) { return std::abs(a - kept * b); });
}

TEST_CASE("a transfer between grids is of sixth order, both ways and at every kind of end") {
    using enum Boundary;
    for (const Boundary first : {dirichlet, neumann, periodic}) {
        const auto grid = [&](Index n) {
            return Grid{{unit_axis(n, first), unit_axis(3, periodic), unit_axis(n + 1, neumann)}};
        };
        const Grid fine = grid(250);
        CHECK(transfer_error(grid(30), fine, 1) > 40 * transfer_error(grid(60), fine, 1));
        CHECK(transfer_error(fine, grid(30), 1) > 30 * transfer_error(fine, grid(60), 1));
        CHECK(transfer_error(grid(60), fine, 1) < 1e-7);
    }
}

TEST_CASE("a wave that the coarse grid cannot hold is averaged out") {
    const auto grid = [](Index n) { return Grid{{unit_axis(n, Boundary::periodic)}}; };
    CHECK(transfer_error(grid(256), grid(64), 63, 0) < 0.02);
}

}  // namespace
}  // namespace phisd
