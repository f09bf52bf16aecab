// The equation u'' + u^4 - 10 u^2 = 0 on (0, pi), with u = 0 at both ends.
#include <phisd/plugin.hpp>
#include <phisd/problems/grid_energy.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

Grid interval(Index n) {
    const double h = std::numbers::pi / (n + 1);
    return cube(1, n, h, h, PHISD_BOUNDARY_DIRICHLET);
}

struct Semilinear : GridEnergy {
    explicit Semilinear(const Host& host)
        : GridEnergy(host, interval(host.integer("n")),
                     {pointwise([](double u) { return u * u * u * (10.0 / 3 - u * u / 5); }),
                      pointwise([](double u) { return u * u * (10 - u * u); }),
                      pointwise([](double u) { return u * (20 - 4 * u * u); })}) {}

    Traits traits() { return {.index = 3, .residual_weight = std::sqrt(grid().spacing[0])}; }

    void start(std::uint64_t /*seed*/, Out u) {
        for (Index i = 0; i < size(); ++i) {
            u[i] = std::sin(4 * grid().spacing[0] * (i + 1));
        }
    }
};

}  // namespace

PHISD_EXPORT_PROBLEM(Semilinear, .name = "semilinear_1d",
                     .summary = "The equation u'' + u^4 - 10 u^2 = 0 on an interval; index 3.",
                     .parameters = {integer("n", "400", "Interior points.").at_least(3)})
