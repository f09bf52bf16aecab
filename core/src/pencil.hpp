// The classic driver's first frame.
#pragma once

#include "session.hpp"

namespace phisd {

/// Makes `block` M-orthogonal to the locked directions.
void separate_from_locked(Session& session, Block block);

/// The lowest M-orthonormal eigenvectors of the pencil (H, M), one per column of `frame`. The
/// session's modes have been moved to its state.
void lowest_pencil_vectors(Session& session, Block frame);

}  // namespace phisd
