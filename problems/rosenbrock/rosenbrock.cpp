// Rosenbrock's function plus s_i atan(x_i - 1)^2, which makes (1, ..., 1) a saddle of index 5.
#include <phisd/plugin.hpp>
#include <phisd/problems/memory.hpp>
#include <phisd/problems/tridiagonal.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

struct Rosenbrock : TridiagonalHessian {
    explicit Rosenbrock(const Host& host) : n(affordable(host.real("n"))) {}

    static constexpr Index unstable = 5;
    static double weight(Index i) { return i < unstable ? -5e4 : 1; }

    Index size() { return n; }
    Traits traits() { return {.index = std::min(unstable, n)}; }

    double energy(In x) {
        AccurateSum sum;
        for (Index i = 0; i < n; ++i) {
            const double z = x[i] - 1;
            sum.add(weight(i) * std::pow(std::atan(z), 2));
            if (i + 1 < n) {
                sum.add(100 * std::pow(x[i + 1] - x[i] * x[i], 2) + z * z);
            }
        }
        return sum.value();
    }

    void gradient(In x, Out g) {
        double gap = 0;
        for (Index i = 0; i < n; ++i) {
            const double z = x[i] - 1;
            g[i] = 2 * weight(i) * std::atan(z) / (1 + z * z) + 200 * gap;
            if (i + 1 < n) {
                gap = x[i + 1] - x[i] * x[i];
                g[i] += 2 * z - 400 * x[i] * gap;
            }
        }
    }

    void bands(In x, Tridiagonal& hessian) const override {
        for (Index i = 0; i < n; ++i) {
            const double z = x[i] - 1;
            hessian.diagonal[i] =
                2 * weight(i) * (1 - 2 * z * std::atan(z)) / std::pow(1 + z * z, 2) +
                (i > 0 ? 200 : 0);
            if (i + 1 < n) {
                hessian.diagonal[i] += 1200 * x[i] * x[i] - 400 * x[i + 1] + 2;
                hessian.beside[i] = -400 * x[i];
            }
        }
    }

    /// A random point at a distance of 0.1 from the saddle.
    void start(std::uint64_t seed, Out x) {
        double squares = 0;
        for (Index i = 0; i < n; ++i) {
            x[i] = normal_noise(seed, i);
            squares += x[i] * x[i];
        }
        for (double& entry : x) {
            entry = 1 + 0.1 * entry / std::sqrt(squares);
        }
    }

    Index n;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Rosenbrock, .name = "rosenbrock",
                     .summary = "Rosenbrock's function, modified to have a saddle of index 5.",
                     .parameters = {integer("n", "1000", "Unknowns.").at_least(2)})
