// The Lane–Emden equation -Laplacian u = u^p on the square of side pi, with u = 0 on its edge.
#include <phisd/plugin.hpp>
#include <phisd/problems/grid_energy.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

Grid square(Index n) {
    const double h = std::numbers::pi / (n + 1);
    return cube(2, n, h, h, PHISD_BOUNDARY_DIRICHLET);
}

StripFunction monomial(double factor, Index exponent) {
    return [=](In u, Out out) { integer_power(u, exponent, factor, out); };
}

Potential power_law(Index p) {
    return {monomial(-1.0 / (p + 1), p + 1), monomial(-1, p), monomial(-p, p - 1)};
}

struct LaneEmden : GridEnergy {
    explicit LaneEmden(const Host& host)
        : GridEnergy(host, square(host.integer("n")), power_law(host.integer("p"))) {}

    Traits traits() { return {.residual_weight = grid().spacing[0]}; }

    GridSetting coarse_grid_setting(std::span<const Index> points) {
        return {"n", std::to_string(points[0])};
    }

    void start(std::uint64_t /*seed*/, Out u) {
        const Index n = grid().points[0];
        std::vector<double> bump(n);
        for (Index i = 0; i < n; ++i) {
            bump[i] = std::sin((i + 1) * grid().spacing[0]);
        }
        for (Index i = 0; i < size(); ++i) {
            u[i] = 1.2 * (bump[i / n] * bump[i % n]);
        }
    }
};

}  // namespace

PHISD_EXPORT_PROBLEM(LaneEmden, .name = "lane_emden",
                     .summary = "The Lane-Emden equation -Laplacian u = u^p on a square.",
                     .parameters = {
                         integer("n", "128", "Interior points along each axis.").at_least(1),
                         integer("p", "3", "The exponent.").at_least(2),
                     })
