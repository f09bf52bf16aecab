// The maps that are tried as symmetries of a problem which does not declare them.
#pragma once

#include <phisd/core/problem.hpp>

namespace phisd::landscape {

/// image[i] = sign[i] * x[source[i]].
struct SignedPermutation {
    void apply(In x, Out image) const;

    std::vector<Index> source;
    Vector sign;
};

/// On a grid: mirrors and exchanges of its axes, each with changes of sign and exchanges of the
/// components. Otherwise the same of the unknowns: all for a few, and the simplest for more.
void for_each_candidate(const Traits& traits,
                        const std::function<void(const SignedPermutation&)>& visit);

}  // namespace phisd::landscape
