// The index check by a block eigensolver, or by a dense decomposition.
#pragma once

#include "solvers/deflated_cg.hpp"
#include "verify/check_steps.hpp"

namespace phisd {

/// With solvers of `hessian`. It starts from the modes, and leaves what it finds there.
Spectrum check_by_block(const Point& point, Hessian& hessian, const Preconditioner& m, Modes& modes,
                        DeflatedCg& cg, const CheckOptions& options);

}  // namespace phisd
