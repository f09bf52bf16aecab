// Eigenvector following in the Krylov space of the gradient: a quick search for any nearby critical
// point. It has no recovery and no index check, so its end is only a candidate for `search`.
#pragma once

#include <phisd/core/options.hpp>

#include "model/objective.hpp"

namespace phisd {

struct FollowingOptions {
    /// Each step climbs the Ritz vectors of negative curvature, but no fewer and no more than
    /// these. A symmetric start sees only the modes of its own symmetry.
    Index least_climbed = 0;
    Index most_climbed = 0;
    std::optional<Lead> lead;
    double length = 1;  ///< A large change in one unknown.
    /// The search ends when Newton's step moves no unknown by more than this many lengths,
    double last_step = 1e-3;
    double gradient_norm = infinity;  ///< and the gradient is no larger than this.
    Index most_steps = 0;
    bool track_peak = false;
    std::function<void(Out x)> confine;  ///< If set, it is applied to every state.
    std::function<bool()> stop;          ///< If set, it is polled at every step.
};

struct FollowingEnd {
    /// `converged`, `diverged`, `stalled`, `max_iter` or `interrupted`.
    Status status = Status::max_iter;
    Vector x;  ///< If converged, after the last Newton step.
    std::optional<double> energy;
    double step = 0;           ///< The norm of that step, which bounds the error in x.
    double gradient_norm = 0;  ///< Before it.
    Index negatives = 0;       ///< Of the Ritz values. The index is at least this.
    double peak = -infinity;   ///< With `track_peak`: the highest energy on the way.
    bool too_stiff = false;    ///< It stalled because the Krylov space would grow too large.
};

/// The metric is left alone if the problem is small.
FollowingEnd follow_eigenvectors(Objective& objective, Metric& metric, Vector start,
                                 const FollowingOptions& options);

}  // namespace phisd
