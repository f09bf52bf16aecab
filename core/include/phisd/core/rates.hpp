// How often a saddle is crossed, in the harmonic approximation.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd {

struct RateOptions {
    double temperature = 1;  ///< As an energy. On a grid it is compared with the energy's integral.
    /// One for each unknown, for Vineyard's rate. Without them it is Eyring and Kramers', for the
    /// overdamped motion dx = -g dt + sqrt(2 T) dW in the geometry's inner product.
    Vector masses;
    std::function<bool()> cancelled;  ///< Polled at each point. The rest are then refused.
};

/// From each of a transition's two minima over its saddle: prefactor * exp(-barrier / T).
struct Rate {
    std::array<std::optional<double>, 2> prefactors;
    std::array<std::optional<double>, 2> rates;
    std::string refusal;  ///< Why a side that has a minimum has no rate.
};

/// One for each transition. The problem must have its whole state in this process.
std::vector<Rate> harmonic_rates(Problem& problem, Metric& metric,
                                 std::span<const CriticalPoint> points,
                                 std::span<const Transition> transitions,
                                 const RateOptions& options);

}  // namespace phisd
