// A coarse string between two minima, whose peaks are guesses at the saddles between them.
#pragma once

#include "explore/path/alignment.hpp"
#include "explore/path/network.hpp"

namespace phisd::path {

struct StringOptions {
    Index attempt = 0;  ///< Each has more images, starts farther off the line, and works longer.
    std::uint64_t seed = 0;
    std::function<void()> poll;  ///< Called at each sweep. It may throw.
};

/// The highest first. b has been aligned with a.
std::vector<Guess> string_peaks(Problem& problem, Metric& metric, const Alignment& alignment, In a,
                                In b, const StringOptions& options);

}  // namespace phisd::path
