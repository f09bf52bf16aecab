// A pendulum tied to a slider: E = -cos(x) + k (y - sin x)^2 / 2. Its saddle is (pi, 0).
#include <phisd/plugin.hpp>

#include <cmath>

using namespace phisd::plugin;

struct Pendulum {
    explicit Pendulum(const Host& host) : k(host.real("k")) {}

    Index size() { return 2; }

    void gradient(In x, Out g) {
        g[1] = k * (x[1] - std::sin(x[0]));
        g[0] = std::sin(x[0]) - g[1] * std::cos(x[0]);
    }

    double k;
};

PHISD_EXPORT_PROBLEM(Pendulum, .name = "pendulum", .summary = "A pendulum tied to a slider.",
                     .parameters = {real("k", "2", "The spring's stiffness.").above(0)})
