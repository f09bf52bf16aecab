// The quadratic form with the diagonal Hessian -1, 2, 3, ..., n.
#include <phisd/plugin.hpp>
#include <phisd/problems/memory.hpp>
#include <phisd/problems/strips.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

struct Quadratic {
    explicit Quadratic(const Host& host) : n(affordable(host.real("n"))) {}

    static double eigenvalue(Index i) { return i == 0 ? -1 : i + 1; }

    Index size() { return n; }

    double energy(In x) {
        AccurateSum sum;
        for (Index i = 0; i < n; ++i) {
            sum.add(0.5 * eigenvalue(i) * x[i] * x[i]);
        }
        return sum.value();
    }

    void gradient(In x, Out g) { hessian_product(x, x, g); }

    void hessian_product(In /*x*/, In v, Out hv) {
        for (Index i = 0; i < n; ++i) {
            hv[i] = eigenvalue(i) * v[i];
        }
    }

    const Csr& sparse_hessian(In /*x*/) {
        for (Index i = std::ssize(hessian.value); i < n; ++i) {
            hessian.add(i, eigenvalue(i));
            hessian.end_row();
        }
        return hessian;
    }

    /// A gradient of norm 1, in the softest and the stiffest mode.
    void start(std::uint64_t /*seed*/, Out x) {
        std::ranges::fill(x, 0);
        x.front() = x.back() = 1 / std::hypot(1, n);
    }

    Index n;
    Csr hessian;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Quadratic, .name = "quadratic",
                     .summary = "A quadratic form with the eigenvalues -1, 2, 3, ..., n.",
                     .parameters = {integer("n", "100", "Unknowns.").at_least(1)})
