// Verifies the Morse index of a point.
#pragma once

#include "solvers/deflated_cg.hpp"
#include "verify/error_bounds.hpp"

namespace phisd {

struct CheckOptions {
    Index index = 1;  ///< The one expected. It sizes the first block, and decides nothing.
    // What may cut the check short, because the caller would move on in any case.
    bool stop_if_improvable = false;
    bool stop_if_index_too_high = false;
};

/// The check alone. It builds the metric at x. Throws BadInput if x has no gradient.
Spectrum check_index(Problem& problem, Metric& metric, In x, const CheckOptions& options = {},
                     std::uint64_t seed = 0);

/// With solvers of `hessian` that the caller has. It starts from the modes, and leaves what it
/// finds there.
Spectrum check_index(const Point& point, Hessian& hessian, const Preconditioner& m, Modes& modes,
                     DeflatedCg& cg, const CheckOptions& options);

}  // namespace phisd
