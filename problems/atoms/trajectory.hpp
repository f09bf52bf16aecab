// The frames of a file, as a problem's atoms or as its states.
#pragma once

#include "files/frame.hpp"

namespace phisd::atoms {

/// Needs the memory of a frame or two, however long the file is.
Frame read_last_frame(const std::string& path);

/// The last `most` frames as states of `structure`, one after another. Throws BadInput if one of
/// them has other atoms, or its cell or a held coordinate is off by more than `tolerance`.
std::vector<double> read_states(const std::string& path, const Structure& structure,
                                double tolerance, Index most);

}  // namespace phisd::atoms
