// Small energies given by their gradients alone.
#pragma once

#include <phisd/core/landscape.hpp>

#include <algorithm>

namespace fixtures {

using namespace phisd;

struct Surface {
    Index size = 0;
    std::function<void(In x, Out g)> gradient;
};

class GradientOnly final : public Problem {
public:
    explicit GradientOnly(const Surface& surface)
        : Problem({.size = surface.size}), gradient_(surface.gradient) {}

private:
    bool compute_gradient(In x, Out g) override {
        gradient_(x, g);
        return true;
    }
    std::function<void(In, Out)> gradient_;
};

class Euclidean final : public Metric {
public:
    Euclidean() : Metric("euclidean") {}

private:
    void build(In /*x*/, const UpdateContext& /*context*/) override {}
    void compute_solve(ConstBlock b, Block out) override { std::ranges::copy(b.flat(), out.data); }
};

/// The sum of weights[j] (x[j]^2 - 1)^2.
inline Surface wells(const Vector& weights) {
    return {std::ssize(weights), [weights](In x, Out g) {
                for (std::size_t j = 0; j < x.size(); ++j) {
                    g[j] = 4 * weights[j] * x[j] * (x[j] * x[j] - 1);
                }
            }};
}

inline Pair make_pair(const Surface& surface) {
    return {std::make_unique<GradientOnly>(surface), std::make_unique<Euclidean>()};
}

inline std::unique_ptr<WorkQueue> make_queue(const Surface& surface, Index threads = 1) {
    return make_thread_queue([surface] { return fixtures::make_pair(surface); }, threads);
}

}  // namespace fixtures
