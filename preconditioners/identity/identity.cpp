#include <phisd/plugin.hpp>

#include <algorithm>
#include <limits>

namespace {

using namespace phisd::plugin;

struct Identity {
    void update(In /*x*/) {}
    void solve(In b, Out y) { std::ranges::copy(b, y.begin()); }
    void apply(In v, Out mv) { std::ranges::copy(v, mv.begin()); }
    double update_cost() { return std::numeric_limits<double>::infinity(); }
};

}  // namespace

PHISD_EXPORT_METRIC(Identity, .name = "identity", .summary = "M = I: no preconditioning.",
                    .flags = PHISD_PLUGIN_DISTRIBUTED)
