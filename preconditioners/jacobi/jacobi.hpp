#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

/// M = diag(|H_ii| + eps).
class Jacobi {
public:
    explicit Jacobi(const Host& host) : problem_(host), given_eps_(host.optional_real("eps")) {}

    void update(In x);
    void solve(In b, Out y) const {
        std::ranges::transform(b, diagonal_, y.begin(), std::divides());
    }
    void apply(In v, Out mv) const {
        std::ranges::transform(v, diagonal_, mv.begin(), std::multiplies());
    }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    ProblemView problem_;
    std::optional<double> given_eps_;
    Vector diagonal_;
    double update_cost_ = 0;
};

}  // namespace phisd::metrics
