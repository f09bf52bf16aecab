// Verifies the Morse index of the session's state.
#pragma once

#include "session.hpp"
#include "spectrum.hpp"

namespace phisd {

/// What may cut a check short, because the search would go on in any case.
struct Shortcuts {
    bool if_improvable = false;
    bool if_index_too_high = false;
};

/// Starts from the session's modes, and leaves what it finds there.
Spectrum check_index(Session& session, Shortcuts shortcuts = {});

}  // namespace phisd
