// How far the tracked eigenvalues may be from those at the critical point.
#pragma once

#include "session.hpp"
#include "spectrum.hpp"

namespace phisd {

/// The session's modes with their error bounds and signs, without vectors or declared zero modes.
/// `rest` is the Newton step outside the modes, and is overwritten.
Spectrum bound_eigenvalues(Session& session, Out rest);

}  // namespace phisd
