// The identity, which throws on request, and otherwise reports what the host shows it.
#include <phisd/plugin.hpp>

namespace {

using namespace phisd::plugin;

struct ThrowingMetric {
    explicit ThrowingMetric(const Host& host)
        : problem(host), where(host.text("where")), question(host.text("ask")) {}

    void keep(const phisd_csr& matrix) {
        seen.assign(matrix.rows * matrix.rows, 0);
        for (Index i = 0; i < matrix.rows; ++i) {
            for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
                seen[i * matrix.rows + matrix.column[e]] = matrix.value[e];
            }
        }
        seen.push_back(static_cast<double>(matrix.entries));
    }

    void update(In x) {
        if (question == "hessian") {
            const phisd_csr hessian = problem.sparse_hessian(x);
            static_cast<void>(problem.stiffness(std::vector(x.size(), 2.0)));
            keep(hessian);
        } else if (question == "stiffness") {
            keep(problem.stiffness(x));
        } else if (question == "analysis") {
            seen.resize(2);
            problem.eigenpairs(x, 1e-8, seen);
            seen.push_back(static_cast<double>(problem.index()));
            seen.push_back(problem.estimates().value_or(ProblemView::Estimates{}).guard);
            seen.push_back(problem.is_native(PHISD_SPARSE_HESSIAN) ? 1 : 0);
        } else if (question == "grid") {
            seen = {problem.grid().diffusion};
        }
    }

    void solve(In b, Out y) {
        if (where == "solve") {
            throw std::runtime_error("the table is missing");
        }
        std::ranges::copy(b, y.begin());
    }

    std::vector<double> save() { return seen; }
    void restore(In values) { seen.assign(values.begin(), values.end()); }

    ProblemView problem;
    std::string where;
    std::string question;
    std::vector<double> seen;
};

}  // namespace

PHISD_EXPORT_METRIC(ThrowingMetric, .name = "throwing_metric",
                    .summary = "It throws, or tells what it sees.",
                    .parameters = {
                        text("where", "", "The call that throws."),
                        choice("ask", "nothing", "nothing|hessian|stiffness|analysis|grid",
                               "What `save` hands back."),
                        integer("count", "1", "Unused, like the rest.").at_least(1).at_most(3),
                        real("weight", nullptr, "").above(0).below(1), boolean("switch", "no", ""),
                        integers("sizes", nullptr, "").at_least(2), path("file", "")})
