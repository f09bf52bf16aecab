#include "common/shift.hpp"

#include <phisd/authors/description.hpp>

namespace phisd::metrics {
namespace {

/// Gershgorin's bound is safe already. The excess keeps M from being singular where it is sharp.
constexpr double bound_factor = 1.1;

/// Two turns the lowest eigenvalue into its magnitude.
constexpr double default_factor = 2;

/// Without estimates, the first shift tried includes this share of the safe one. On a grid
/// Gershgorin's bound is the bottom of the potential well, which is often far below lambda_min.
constexpr double hopeful_share = 1.0 / 16;

/// An upper bound on lambda_min: the Rayleigh quotient of a vector that is large in the rows whose
/// Gershgorin discs reach below zero. It is 0 if there are none.
double well_quotient(const SymmetricMatrix& hessian, double norm) {
    Vector v = hessian.radii();
    for (Index i = 0; i < hessian.size(); ++i) {
        const double depth = v[i] - hessian.diagonal(i);
        v[i] = depth > rounding_level * norm ? depth / norm : 0;
    }
    Vector hv(v.size());
    hessian.multiply(0, v, hv);
    const double square = dot(v, v);
    return square > 0 ? dot(v, hv) / square : 0;
}

}  // namespace

std::vector<phisd_parameter> Shift::parameters() {
    return {plugin::real("factor", nullptr,
                         "sigma = factor * max(0, -lambda_min) + margin. Left out: 2, with a rough "
                         "lambda_min.")
                .at_least(1),
            plugin::real("margin", nullptr, "See factor. Left out: a tenth of |lambda_{k+1}|.")
                .at_least(0)};
}

void Shift::scale(SymmetricMatrix& hessian, const ProblemView& problem) {
    scales_ = factor_ || margin_ ? Vector() : problem.scales();
    for (Index i = 0; i < std::ssize(scales_); ++i) {
        for (Index p = hessian.start[i]; p < hessian.start[i + 1]; ++p) {
            hessian.value[p] *= scales_[i] * scales_[hessian.index[p]];
        }
    }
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
    } else if (!scales_.empty()) {
        sigma = margin;  // Rough scales spoil Gershgorin's bound.
    } else {
        const double hopeful =
            default_factor * std::max(0.0, -well_quotient(hessian, bounds.norm)) +
            hopeful_share * (safe - margin) + margin;
        if (hopeful < safe / 2 && factorize(hopeful)) {
            return;
        }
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
