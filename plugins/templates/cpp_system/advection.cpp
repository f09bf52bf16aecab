// A system without an energy: du/dt = kappa Laplacian u - speed du/dx + u - u^3 on the unit
// interval or square, with u = 0 on its edge.
#include <phisd/plugin.hpp>

#include <cmath>

using namespace phisd::plugin;

struct Advection {
    explicit Advection(const Host& host)
        : n(host.integer("n")),
          dimensions(static_cast<int>(host.integer("dimensions"))),
          h(1.0 / (n + 1)),
          kappa(host.real("kappa")),
          speed(host.real("speed")) {}

    Index size() { return dimensions == 1 ? n : n * n; }

    Traits traits() {
        return {
            .residual_weight = std::pow(h, dimensions / 2.0), .length = 1, .non_gradient = true};
    }

    // With this, `auto` preconditions by the diffusion alone.
    Grid grid() {
        return {.dimensions = dimensions,
                .points = {n, n},
                .spacing = {h, h},
                .origin = {h, h},
                .boundary = {PHISD_BOUNDARY_DIRICHLET, PHISD_BOUNDARY_DIRICHLET},
                .diffusion = kappa};
    }

    void start(std::uint64_t /*seed*/, Out u) {
        for (Index k = 0; k < size(); ++k) {
            u[k] = 2 * h * (k % n + 1) - 1;
        }
    }

    // The host takes du/dt = -g, so this is minus the right-hand side.
    void gradient(In u, Out g) {
        for (Index k = 0; k < size(); ++k) {
            g[k] = transport_at(u, k) - u[k] + u[k] * u[k] * u[k];
        }
    }

    // The derivative of g along v. It is not symmetric.
    void hessian_product(In u, In v, Out hv) {
        for (Index k = 0; k < size(); ++k) {
            hv[k] = transport_at(v, k) + (3 * u[k] * u[k] - 1) * v[k];
        }
    }

    double transport_at(In v, Index k) {
        const auto at = [&](bool inside, Index other) { return inside ? v[other] : 0; };
        const double left = at(k % n > 0, k - 1);
        const double right = at(k % n < n - 1, k + 1);
        const double across = at(k >= n, k - n) + at(k + n < size(), k + n);
        return kappa * (2 * dimensions * v[k] - left - right - across) / (h * h) +
               speed * (right - left) / (2 * h);
    }

    Index n;
    int dimensions;
    double h;
    double kappa;
    double speed;
};

PHISD_EXPORT_PROBLEM(Advection, .name = "advection",
                     .summary = "The Allen-Cahn equation in a uniform flow.",
                     .parameters = {integer("n", "127", "Points along each axis.").at_least(1),
                                    integer("dimensions", "1", "Axes.").at_least(1).at_most(2),
                                    real("kappa", "0.008", "The diffusion.").above(0),
                                    real("speed", "0.1", "Of the flow along x.")})
