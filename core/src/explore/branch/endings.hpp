// Whether a branch runs off, and how the ends of branches and of a run are told.
#pragma once

#include "explore/branch/equations.hpp"

namespace phisd::branch {

/// Whether the state of the last branch grows without bound while the parameter tends to a limit.
/// Less evidence will do for a branch that `has_stalled`.
bool runs_off(Equations& equations, const Diagram& diagram, bool has_stalled);

/// The phrase for a branch that ends at this value.
std::string end_message(const Equations& equations, Branch::End end, double value,
                        const std::string& reason = {});

/// Sets the status and the message of a run that has followed all that it found.
void conclude(Diagram& diagram, Index dead_ends);

/// "40 points, 1 fold and 2 branch points".
std::string census(const Diagram& diagram);

}  // namespace phisd::branch
