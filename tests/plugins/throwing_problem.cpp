// The saddle of (y^2 - x^2) / 2, with an exception on the way to it.
#include <phisd/plugin.hpp>

namespace {

using namespace phisd::plugin;

struct ThrowingProblem {
    explicit ThrowingProblem(const Host& host)
        : where(host.text("where")), memory(host.integer("memory")) {
        reach("create");
    }

    void reach(const std::string& call) const {
        if (call == where) {
            throw std::runtime_error("the table is missing");
        }
    }

    Index size() { return 2; }

    void gradient(In x, Out g) {
        reach("gradient");
        if (where == "integer") {
            throw 42;
        }
        if (memory-- == 0) {
            throw std::bad_alloc();
        }
        g[0] = -x[0];
        g[1] = x[1];
    }

    const Csr& sparse_hessian(In /*x*/) {
        reach("sparse_hessian");
        return hessian;
    }

    std::string where;
    Index memory;
    Csr hessian{{0, 1, 2}, {0, 1}, {-1, 1}};
};

}  // namespace

PHISD_EXPORT_PROBLEM(ThrowingProblem, .name = "throwing_problem", .summary = "It throws.",
                     .parameters = {
                         text("where", "", "The call that throws."),
                         integer("memory", "-1", "The gradients that it has memory for.")})
