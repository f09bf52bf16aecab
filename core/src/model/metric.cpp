#include <phisd/core/metric.hpp>

#include "linalg/kernels.hpp"
#include "model/stopwatch.hpp"

namespace phisd {

namespace {

void require_finite(const Metric& metric, const char* call, ConstBlock in, ConstBlock out) {
    if (!kernels::all_finite(out.flat()) && kernels::all_finite(in.flat())) {
        throw PluginError("metric " + metric.name() + ": " + call + " gave NaN or infinity");
    }
}

}  // namespace

void Metric::update(In x, const UpdateContext& context) {
    ++usage_.builds;
    timed(usage_.seconds, [&] { build(x, context); });
}

void Metric::solve(ConstBlock b, Block out) {
    untested_solve(b, out);
    test_solve(b, out);
}

void Metric::test_solve(ConstBlock b, ConstBlock out) const {
    require_finite(*this, "solve", b, out);
}

void Metric::untested_solve(ConstBlock b, Block out) {
    if (b.cols > 0) {
        usage_.solves += b.cols;
        timed(usage_.seconds, [&] { compute_solve(b, out); });
    }
}

void Metric::apply(ConstBlock v, Block out) {
    if (v.cols > 0) {
        timed(usage_.seconds, [&] { compute_apply(v, out); });
        require_finite(*this, "apply", v, out);
    }
}

void Metric::compute_apply(ConstBlock /*v*/, Block /*out*/) {
    throw std::logic_error("metric " + name_ + " has no apply");
}

}  // namespace phisd
