// Thomson's problem: unit charges on the unit sphere, with E = the sum over pairs of 1 / distance.
#include <phisd/plugin.hpp>

#include <cmath>

using namespace phisd::plugin;

struct Thomson {
    explicit Thomson(const Host& host) : charges(host.integer("charges")) {}

    Index size() { return 3 * charges; }

    // Each three unknowns lie on a sphere. The energy and its gradient know nothing of that.
    SphereConstraint sphere_constraint() { return {.length = 3, .radius = 1}; }

    double energy(In x) {
        double sum = 0;
        for (Index i = 0; i < size(); i += 3) {
            for (Index j = 0; j < i; j += 3) {
                sum += 1 / separation(x, i, j);
            }
        }
        return sum;
    }

    void gradient(In x, Out g) {
        for (Index i = 0; i < size(); i += 3) {
            g[i] = g[i + 1] = g[i + 2] = 0;
            for (Index j = 0; j < i; j += 3) {
                const double cube = std::pow(separation(x, i, j), 3);
                for (Index k = 0; k < 3; ++k) {
                    const double force = (x[i + k] - x[j + k]) / cube;
                    g[i + k] -= force;
                    g[j + k] += force;
                }
            }
        }
    }

    static double separation(In x, Index i, Index j) {
        return std::hypot(x[i] - x[j], x[i + 1] - x[j + 1], x[i + 2] - x[j + 2]);
    }

    Index charges;
};

PHISD_EXPORT_PROBLEM(Thomson, .name = "thomson", .summary = "Charges on a sphere.",
                     .parameters = {integer("charges", "5", "Their number.").at_least(2)})
