// A ring of unit vectors in the plane, which neighbours and a field along x align. Against the
// field they are a saddle, with the eigenvalues 2 - 2 cos(2 pi j / n) - field.
#include <phisd/plugin.hpp>

using namespace phisd::plugin;

struct Ring {
    explicit Ring(const Host& host) : n(host.integer("n")), field(host.real("field")) {}

    Index size() { return 2 * n; }

    Grid grid() {
        return {.dimensions = 1,
                .points = {n},
                .spacing = {1},
                .boundary = {PHISD_BOUNDARY_PERIODIC},
                .diffusion = 1};
    }

    // With this, files and pictures have the shape (n, 2), and `fft` takes each component in turn.
    FieldInfo field_info() { return {.flags = PHISD_FIELD_LATTICE, .components = 2}; }

    SphereConstraint sphere_constraint() { return {.length = 2}; }

    // A landscape finds a grid's mirrors by itself, but must be told of the turn by one site.
    Index symmetry_generators() { return 1; }

    void apply_symmetry(Index /*generator*/, In s, Out image) {
        for (Index i = 0; i < size(); ++i) {
            image[i] = s[(i + 2) % size()];
        }
    }

    void start(std::uint64_t seed, Out s) {
        for (Index i = 0; i < size(); ++i) {
            s[i] = i % 2 == 0 ? -1 : 0.1 * normal_noise(seed, i);
        }
    }

    void gradient(In s, Out g) {
        for (Index i = 0; i < size(); ++i) {
            g[i] = 2 * s[i] - s[(i + 2) % size()] - s[(i + size() - 2) % size()] -
                   (i % 2 == 0 ? field : 0);
        }
    }

    Index n;
    double field;
};

PHISD_EXPORT_PROBLEM(Ring, .name = "ring", .summary = "A ring of unit vectors in a field.",
                     .parameters = {integer("n", "12", "Vectors.").at_least(3),
                                    real("field", "0.1", "The field's strength.")})
