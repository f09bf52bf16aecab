// M is diagonal, and holds the sum of the magnitudes in each row of the Hessian.
#include <phisd/plugin.hpp>

#include <cmath>
#include <vector>

using namespace phisd::plugin;

struct Diagonal {
    explicit Diagonal(const Host& host) : problem(host), eps(host.real("eps")) {}

    void update(In x) {
        const phisd_csr hessian = problem.sparse_hessian(x);  // Probed if the problem has none.
        m.assign(x.size(), eps);
        for (Index i = 0; i < hessian.rows; ++i) {
            for (Index e = hessian.row_start[i]; e < hessian.row_start[i + 1]; ++e) {
                m[i] += std::abs(hessian.value[e]);
            }
        }
    }

    void solve(In b, Out y) {
        for (std::size_t i = 0; i < m.size(); ++i) {
            y[i] = b[i] / m[i];
        }
    }

    void apply(In v, Out mv) {
        for (std::size_t i = 0; i < m.size(); ++i) {
            mv[i] = m[i] * v[i];
        }
    }

    ProblemView problem;
    double eps;
    std::vector<double> m;
};

PHISD_EXPORT_METRIC(Diagonal, .name = "diagonal", .summary = "The Hessian's absolute row sums.",
                    .parameters = {real("eps", "1e-3", "Keeps M positive.").above(0)})
