// Bratu's equation -Laplacian u = lambda exp(u) on the unit square, with u = 0 on its edge. Its
// upper solution is a saddle of index 1.
#include <phisd/plugin.hpp>

#include <cmath>

using namespace phisd::plugin;

struct Bratu {
    explicit Bratu(const Host& host)
        : n(host.integer("n")), h(1.0 / (n + 1)), lambda(host.real("lambda")) {}

    Index size() { return n * n; }
    Traits traits() { return {.residual_weight = h}; }

    // With this, `auto` chooses fast transforms.
    Grid grid() {
        return {.dimensions = 2,
                .points = {n, n},
                .spacing = {h, h},
                .origin = {h, h},
                .boundary = {PHISD_BOUNDARY_DIRICHLET, PHISD_BOUNDARY_DIRICHLET},
                .diffusion = 1};
    }

    // And with this, a large search begins on a coarser grid.
    GridSetting coarse_grid_setting(std::span<const Index> points) {
        return {"n", std::to_string(points[0])};
    }

    void start(std::uint64_t /*seed*/, Out u) {
        const auto bump = [&](Index i) { return 4 * h * (i + 1) * (1 - h * (i + 1)); };
        for (Index k = 0; k < size(); ++k) {
            u[k] = 2 * bump(k % n) * bump(k / n);
        }
    }

    void gradient(In u, Out g) {
        for (Index k = 0; k < size(); ++k) {
            g[k] = stiffness_at(u, k) - lambda * std::exp(u[k]);
        }
    }

    void hessian_product(In u, In v, Out hv) {
        for (Index k = 0; k < size(); ++k) {
            hv[k] = stiffness_at(v, k) - lambda * std::exp(u[k]) * v[k];
        }
    }

    double stiffness_at(In v, Index k) {
        const auto drop = [&](bool inside, Index other) { return v[k] - (inside ? v[other] : 0); };
        return (drop(k % n > 0, k - 1) + drop(k % n < n - 1, k + 1) + drop(k >= n, k - n) +
                drop(k + n < size(), k + n)) /
               (h * h);
    }

    Index n;
    double h;
    double lambda;
};

PHISD_EXPORT_PROBLEM(Bratu, .name = "bratu", .summary = "Bratu's equation on the unit square.",
                     .parameters = {integer("n", "63", "Points along each axis.").at_least(1),
                                    real("lambda", "6", "The source's strength.").above(0)})
