#pragma once

#include "common/numbers.hpp"

namespace phisd::metrics {

struct Identity {
    void update(In /*x*/) {}
    void solve(In b, Out y) const { std::ranges::copy(b, y.begin()); }
    void apply(In v, Out mv) const { std::ranges::copy(v, mv.begin()); }
    [[nodiscard]] double update_cost() const { return never; }
};

}  // namespace phisd::metrics
