// The Allen–Cahn energy |grad u|^2 / 2 + (u^2 - 1)^2 / (4 xi^2) on the unit box, with Neumann ends.
#include <phisd/plugin.hpp>
#include <phisd/problems/grid_energy.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

Grid unit_box(Index dimensions, Index n) {
    return cube(dimensions, n, 1.0 / (n - 1), 0, PHISD_BOUNDARY_NEUMANN);
}

Potential double_well(double xi) {
    const double c = 1 / (xi * xi);
    return {pointwise([c](double u) { return c / 4 * (u * u - 1) * (u * u - 1); }),
            pointwise([c](double u) { return c * u * (u * u - 1); }),
            pointwise([c](double u) { return c * (3 * u * u - 1); })};
}

struct AllenCahn : GridEnergy {
    explicit AllenCahn(const Host& host)
        : GridEnergy(host, unit_box(host.integer("dim"), host.integer("n")),
                     double_well(host.real("xi"))),
          xi(host.real("xi")) {}

    /// The length is the root mean square of a state with one front.
    Traits traits() { return {.length = 0.9}; }

    GridSetting coarse_grid_setting(std::span<const Index> points) {
        return {"n", std::to_string(points[0])};
    }

    /// A flat front across the middle of the x axis, with noise.
    void start(std::uint64_t seed, Out u) {
        constexpr double noise = 0.05;
        std::vector<double> front(grid().points[0]);
        for (Index i = 0; i < std::ssize(front); ++i) {
            front[i] = std::tanh((i * grid().spacing[0] - 0.5) / (xi * std::numbers::sqrt2));
        }
        strips().each([&](Index begin, Index count, int /*worker*/) {
            for (Index i = begin; i < begin + count; ++i) {
                u[i] = front[i % std::ssize(front)] + noise * normal_noise(seed, i);
            }
        });
    }

    double xi;
};

}  // namespace

PHISD_EXPORT_PROBLEM(AllenCahn, .name = "allen_cahn",
                     .summary = "The Allen-Cahn energy on the unit box, with Neumann boundaries.",
                     .parameters = {
                         integer("n", "80", "Points along each axis.").at_least(2),
                         real("xi", "0.07", "The width of an interface.").above(0),
                         integer("dim", "2", "Dimensions of the box.").at_least(1).at_most(3),
                     })
