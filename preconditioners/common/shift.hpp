// The shift sigma = factor max(0, -lambda_min) + margin that makes H + sigma I a metric.
#pragma once

#include "common/defaults.hpp"

namespace phisd::metrics {

class Shift {
public:
    /// `factor` and `margin`, which the constructor reads.
    static std::vector<phisd_parameter> parameters();

    explicit Shift(const Host& host)
        : factor_(host.optional_real("factor")), margin_(host.optional_real("margin")) {}

    /// Calls `factorize(sigma)` until it succeeds, or throws BadInput. `lowest()` gives lambda_min,
    /// or anything from 0 up if that is positive; it is called only if `factor` was given.
    void settle(const SymmetricMatrix& hessian, const Estimates& estimates,
                const std::function<double()>& lowest,
                const std::function<bool(double)>& factorize) const;

private:
    std::optional<double> factor_;
    std::optional<double> margin_;
};

}  // namespace phisd::metrics
