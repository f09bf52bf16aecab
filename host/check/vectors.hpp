// Plain arithmetic for the checks, apart from the core's so that they do not lean on it.
#pragma once

#include <phisd/core/block.hpp>

#include <functional>

namespace phisd::check {

/// A function of a vector: an energy, a gradient or a linear operator.
using Map = std::function<Vector(In)>;

double dot(In a, In b);
double norm(In a);
double rms(In a);
double max_norm(In a);
/// a + factor * b.
Vector added(In a, double factor, In b);

/// Random signs on random sizes from 0.5 to 1, so that no entry goes unseen. A stream repeats.
Vector random_weights(Index n, std::uint64_t stream);

}  // namespace phisd::check
