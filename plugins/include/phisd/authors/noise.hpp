// Seeded noise for starts.
#pragma once

#include <phisd/authors/types.hpp>

#include <cmath>
#include <numbers>

namespace phisd::plugin {

/// Entry `position` of a standard normal sequence. Entries can be asked for in any order, so a
/// start is the same on any number of threads or ranks, and with any standard library.
inline double normal_noise(std::uint64_t seed, Index position) {
    // The finaliser of SplitMix64 (Steele, Lea and Flood 2014), then Box and Muller's transform.
    const auto mix = [](std::uint64_t z) {
        z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
        z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
        return z ^ (z >> 31U);
    };
    const std::uint64_t bits =
        mix(mix(seed) + (static_cast<std::uint64_t>(position) + 1) * 0x9e3779b97f4a7c15U);
    const double radial = (static_cast<double>(bits >> 32U) + 0.5) * 0x1p-32;
    const double turn = static_cast<double>(bits & 0xffffffffU) * 0x1p-32;
    return std::sqrt(-2 * std::log(radial)) * std::cos(2 * std::numbers::pi * turn);
}

}  // namespace phisd::plugin
