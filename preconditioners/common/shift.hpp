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

    /// If the search has scales D and no parameter is given, this turns H into D H D, so that one
    /// shift suits all unknowns. `solve` and `apply` then undo that around the factor's own.
    void scale(SymmetricMatrix& hessian, const ProblemView& problem);
    template <class Solve>
    void solve(In b, Out y, const Solve& scaled) const {
        between_scales(b, y, scaled, std::multiplies());
    }
    template <class Apply>
    void apply(In v, Out mv, const Apply& scaled) const {
        between_scales(v, mv, scaled, std::divides());
    }

    /// Calls `factorize(sigma)` until it succeeds, or throws BadInput. `lowest()` gives lambda_min,
    /// or anything from 0 up if that is positive; it is called only if `factor` was given.
    void settle(const SymmetricMatrix& hessian, const Estimates& estimates,
                const std::function<double()>& lowest,
                const std::function<bool(double)>& factorize) const;

private:
    template <class Map, class Operation>
    void between_scales(In in, Out out, const Map& map, Operation operation) const {
        if (scales_.empty()) {
            map(in, out);
            return;
        }
        const auto rescale = [&](In from, Out to) {
            for (std::size_t i = 0; i < from.size(); ++i) {
                to[i] = operation(from[i], scales_[i % scales_.size()]);
            }
        };
        Vector scaled(in.size());
        rescale(in, scaled);
        map(scaled, out);
        rescale(out, out);
    }

    Vector scales_;
    std::optional<double> factor_;
    std::optional<double> margin_;
};

}  // namespace phisd::metrics
