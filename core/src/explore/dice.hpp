// Random numbers that are the same everywhere: the standard's distributions differ from one library
// to the next, but its engines do not.
#pragma once

#include <phisd/core/block.hpp>

#include <array>
#include <cmath>
#include <random>

namespace phisd::landscape {

class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
    bool chance(double share) { return uniform() < share; }
    Index below(Index count) { return static_cast<Index>(uniform() * static_cast<double>(count)); }
    /// Uniform in the logarithm.
    double between(const std::array<double, 2>& range) {
        return range[0] * std::pow(range[1] / range[0], uniform());
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace phisd::landscape
