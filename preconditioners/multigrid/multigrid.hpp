#pragma once

#include "common/shift.hpp"
#include "multigrid/v_cycle.hpp"

namespace phisd::metrics {

/// The inverse of M is one multigrid cycle on H + sigma I; or on A + alpha I, if the problem has a
/// stiffness operator and no sparse Hessian.
class Multigrid {
public:
    explicit Multigrid(const Host& host) : problem_(host), shift_(host), cycle_(host.threads()) {}

    void update(In x);
    /// The same with the Hessian at hand.
    void update_with(const phisd_csr& hessian);
    void solve(In b, Out y) {
        shift_.solve(b, y, [&](In in, Out out) { cycle_.solve(in, out); });
    }
    void apply(In v, Out mv) {
        shift_.apply(v, mv, [&](In in, Out out) { invert_cycle(in, out); });
    }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    void update_from_stiffness(In x);
    bool factorize(double shift);
    void invert_cycle(In v, Out mv);

    ProblemView problem_;
    Shift shift_;
    SymmetricMatrix matrix_;
    double sigma_ = 0;
    VCycle cycle_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
