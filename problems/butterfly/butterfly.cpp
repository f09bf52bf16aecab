// A quartic surface on which plain saddle dynamics, started near a minimum, climbs for ever.
#include <phisd/plugin.hpp>
#include <phisd/problems/tridiagonal.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

struct Butterfly : TridiagonalHessian {
    explicit Butterfly(const Host& host) : c(host.real("c")) {}

    Index size() { return 2; }

    double energy(In point) {
        const double xx = point[0] * point[0];
        const double y = point[1];
        return xx * (xx - 2 - 1.5 * y * y + y) + y * y * (y * y + 1 - c * y);
    }

    void gradient(In point, Out g) {
        const double x = point[0];
        const double y = point[1];
        g[0] = x * (4 * x * x - 4 - 3 * y * y + 2 * y);
        g[1] = y * (4 * y * y + 2 - 3 * x * x - 3 * c * y) + x * x;
    }

    void bands(In point, Tridiagonal& hessian) const override {
        const double x = point[0];
        const double y = point[1];
        hessian.diagonal[0] = 12 * x * x - 4 - 3 * y * y + 2 * y;
        hessian.diagonal[1] = 12 * y * y + 2 - 3 * x * x - 6 * c * y;
        hessian.beside[0] = 2 * x * (1 - 3 * y);
    }

    Index symmetry_generators() { return 1; }

    void apply_symmetry(Index /*generator*/, In point, Out image) {
        image[0] = 0 - point[0];
        image[1] = point[1];
    }

    void start(std::uint64_t /*seed*/, Out point) {
        point[0] = 1.44;
        point[1] = -0.95;
    }

    double c;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Butterfly, .name = "butterfly",
                     .summary = "The surface x^4 - 2x^2 + y^4 + y^2 - 1.5x^2y^2 + x^2y - cy^3.",
                     .parameters = {real("c", "1", "The weight of the cubic term.")})
