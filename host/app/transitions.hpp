// Transitions as JSON, with their rates, for a landscape and a path alike.
#pragma once

#include "app/finish.hpp"

namespace phisd::host {

Option temperature_option();

/// Throws BadInput, before any search, if the rates that it asks for cannot be had.
void check_temperature(Run& run);

/// With --temperature it computes the rates, and gives notice of those that are refused.
Json transitions_json(Run& run, std::span<const CriticalPoint> points,
                      std::span<const Transition> transitions, const Vector& masses);

}  // namespace phisd::host
