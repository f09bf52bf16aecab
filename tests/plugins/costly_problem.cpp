// (x_0^2 - 1)^2 / 4 and the sum of i (x_i - x_0^2 / 2)^2 / 2, whose saddle is the origin. It says
// that its gradient is costly, and so gets the secant method.
#include <phisd/plugin.hpp>

using namespace phisd::plugin;

struct Costly {
    explicit Costly(const Host& /*host*/) {}

    Index size() { return 6; }
    Traits traits() { return {.length = 1, .costly_gradient = true}; }

    void gradient(In x, Out g) {
        g[0] = x[0] * (x[0] * x[0] - 1);
        for (Index i = 1; i < size(); ++i) {
            g[i] = static_cast<double>(i) * (x[i] - x[0] * x[0] / 2);
            g[0] -= x[0] * g[i];
        }
    }
};

PHISD_EXPORT_PROBLEM(Costly, .name = "costly_problem",
                     .summary = "A valley with a costly gradient.")
