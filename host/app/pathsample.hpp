// A landscape's minima and transition states, as the Wales group's PATHSAMPLE and disconnectionDPS
// read them.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::host {

struct PathsampleFiles {
    std::string minima;       ///< min.data
    std::string transitions;  ///< ts.data
};

/// The problem must have an energy. `up_to_symmetry` says that each point stands for its images.
PathsampleFiles pathsample_files(const Landscape& landscape, Problem& problem, bool up_to_symmetry);

}  // namespace phisd::host
