// A condensate of unit norm in the box (0, pi), by linear elements on an uneven mesh. With beta = 0
// the saddle of index k is the wave sin (k + 1) x, and its multiplier is near (k + 1)^2.
#include <phisd/plugin.hpp>

#include <cmath>
#include <numbers>

using namespace phisd::plugin;

struct Condensate {
    explicit Condensate(const Host& host) : n(host.integer("n")), beta(host.real("beta")) {
        for (Index i = 0; i < n; ++i) {
            if (i > 0) {
                mass.add(i - 1, width(i) / 6);
            }
            mass.add(i, (width(i) + width(i + 1)) / 3);
            if (i + 1 < n) {
                mass.add(i + 1, width(i + 1) / 6);
            }
            mass.end_row();
        }
    }

    Index size() { return n; }

    // With this, eigenvalues and the residual do not depend on the mesh.
    const Csr& inner_product_matrix() { return mass; }

    // The whole state lies on one sphere. The gradient below knows nothing of it.
    SphereConstraint sphere_constraint() { return {.length = n, .radius = 1}; }

    void start(std::uint64_t /*seed*/, Out u) {
        for (Index i = 0; i < n; ++i) {
            u[i] = std::sin(2 * node(i + 1)) + 0.3 * std::sin(node(i + 1));
        }
    }

    void gradient(In u, Out g) {
        for (Index i = 0; i < n; ++i) {
            g[i] = (u[i] - (i > 0 ? u[i - 1] : 0)) / width(i) +
                   (u[i] - (i + 1 < n ? u[i + 1] : 0)) / width(i + 1) +
                   beta * std::pow(u[i], 3) * (width(i) + width(i + 1)) / 2;
        }
    }

    double node(Index j) { return std::numbers::pi * std::pow(j / (n + 1.0), 1.5); }
    double width(Index element) { return node(element + 1) - node(element); }

    Index n;
    double beta;
    Csr mass;
};

PHISD_EXPORT_PROBLEM(Condensate, .name = "condensate",
                     .summary = "A condensate in a box, by linear elements.",
                     .parameters = {integer("n", "150", "Nodes inside the box.").at_least(3),
                                    real("beta", "0", "The strength of the interaction.")})
