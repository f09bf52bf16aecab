#include "common/shift.hpp"

#include <phisd/authors/description.hpp>

namespace phisd::metrics {
namespace {

/// Gershgorin's bound is safe already. The excess keeps M from being singular where it is sharp.
constexpr double bound_factor = 1.1;

/// Two turns the lowest eigenvalue into its magnitude.
constexpr double default_factor = 2;

}  // namespace

std::vector<phisd_parameter> Shift::parameters() {
    return {plugin::real("factor", nullptr,
                         "sigma = factor * max(0, -lambda_min) + margin. Left out: 2, with a rough "
                         "lambda_min.")
                .at_least(1),
            plugin::real("margin", nullptr, "See factor. Left out: a tenth of |lambda_{k+1}|.")
                .at_least(0)};
}

void Shift::settle(const SymmetricMatrix& hessian, const Estimates& estimates,
                   const std::function<double()>& lowest,
                   const std::function<bool(double)>& factorize) const {
    const Bounds bounds = hessian.bounds();
    const double margin = margin_.value_or(default_margin(estimates, bounds.norm, hessian.size()));
    const double safe = bound_factor * std::max(0.0, -bounds.lowest) + margin;
    double sigma = safe;
    if (factor_) {
        sigma = *factor_ * std::max(0.0, -lowest()) + margin;
    } else if (estimates) {
        sigma = default_factor * std::max(0.0, -estimates->lowest) + margin;
    }
    while (!factorize(sigma)) {
        // Only a parameter that was left out may give way.
        const bool adjustable = !margin_ || (!factor_ && sigma < safe);
        if (!adjustable || !std::isfinite(sigma)) {
            refuse_singular("H + sigma I", "margin");
        }
        const double raised = std::max(shift_growth * sigma, std::sqrt(sigma) * std::sqrt(safe));
        sigma = sigma < safe && (raised > safe || raised == 0) ? safe : raised;
    }
}

}  // namespace phisd::metrics
