// A chain of sites, each two stiffly joined unknowns in double wells, stored u1 v1 u2 v2 ...
#include <phisd/plugin.hpp>
#include <phisd/problems/memory.hpp>
#include <phisd/problems/tridiagonal.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

struct BistableChain : TridiagonalHessian {
    explicit BistableChain(const Host& host) : n(affordable(2 * host.real("n"))) {
        const std::array constants{host.real("stiffness"), host.real("coupling")};
        springs.resize(n);
        for (Index i = 0; i + 1 < n; ++i) {
            springs.beside[i] = -constants[i % 2];
            springs.diagonal[i] += constants[i % 2];
            springs.diagonal[i + 1] += constants[i % 2];
        }
    }

    /// The tension in the spring from unknown i to the next.
    double tension(In x, Index i) { return i + 1 < n ? springs.beside[i] * (x[i] - x[i + 1]) : 0; }

    Index size() { return n; }
    Traits traits() { return {.block_size = 2}; }

    double energy(In x) {
        AccurateSum sum;
        for (Index i = 0; i < n; ++i) {
            sum.add(std::pow(x[i] * x[i] - 1, 2));
            sum.add(i + 1 < n ? 0.5 * tension(x, i) * (x[i + 1] - x[i]) : 0);
        }
        return sum.value();
    }

    void gradient(In x, Out g) {
        for (Index i = 0; i < n; ++i) {
            g[i] = (i > 0 ? tension(x, i - 1) : 0) - tension(x, i) + 4 * x[i] * (x[i] * x[i] - 1);
        }
    }

    void bands(In x, Tridiagonal& hessian) const override {
        hessian = springs;
        for (Index i = 0; i < n; ++i) {
            hessian.diagonal[i] += 12 * x[i] * x[i] - 4;
        }
    }

    const Csr& stiffness() {
        springs.assemble(spring_matrix);
        return spring_matrix;
    }

    /// Sites in alternate wells, with noise.
    void start(std::uint64_t seed, Out x) {
        for (Index i = 0; i < n; ++i) {
            x[i] = (i / 2 % 2 == 0 ? -1 : 1) + 0.1 * normal_noise(seed, i);
        }
    }

    Index n;
    Tridiagonal springs;
    Csr spring_matrix;
};

}  // namespace

PHISD_EXPORT_PROBLEM(
    BistableChain, .name = "bistable_chain",
    .summary = "A chain of double wells, joined by stiff and soft springs in turn.",
    .parameters = {
        integer("n", "50", "Sites, of two unknowns each.").at_least(1),
        real("stiffness", "1e4", "The spring within a site.").at_least(0),
        real("coupling", "1", "The spring between sites.").at_least(0),
    })
