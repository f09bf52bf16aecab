// What the two ways of checking an index have in common.
#pragma once

#include "verify/assumptions.hpp"

namespace phisd {

struct CheckOptions {
    Index index = 1;  ///< The one expected. It sizes the first block, and decides nothing.
    // What may cut the check short, because the caller would move on in any case.
    bool stop_if_improvable = false;
    bool stop_if_index_too_high = false;

    [[nodiscard]] bool stops_at(const Spectrum& spectrum) const {
        return (stop_if_improvable && spectrum.improvable) ||
               (stop_if_index_too_high && spectrum.count(Sign::negative) > index);
    }
};

/// A probe runs conjugate gradients on H - level, outside the known modes, from a fresh random
/// vector b. While no negative curvature turns up, the residual's part along any direction u that
/// has it cannot shrink. So the residual stays above |u'b|, which is of order one, whatever the
/// metric. With uniform entries, one that has fallen to this has missed such a direction with a
/// probability below 1.5 times this.
constexpr double probe_residual = 1e-4;

/// Turns a vector of uniform entries into that b.
void weigh_probe(Objective& objective, Out b);

/// Whether the gradient is so near its noise that the residual cannot be lowered.
bool is_at_noise(const Point& point, const Hessian& hessian);

/// The last steps: tests the declared and the undeclared zero modes, cuts the list after the last
/// eigenvalue that matters, and adds the vectors and the declared modes, with those curvatures.
Spectrum conclude_check(const Point& point, Hessian& hessian, Spectrum spectrum, ConstBlock modes,
                        const SmallVector& symmetry_curvatures, const NewtonSolver& solve);

}  // namespace phisd
