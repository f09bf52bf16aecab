// Each component's mean as a constraint.
#pragma once

#include <phisd/problems/strips.hpp>

#include <functional>

namespace phisd::formula {

using plugin::In;
using plugin::Index;
using plugin::Out;

class ConservedMeans {
public:
    /// For `size` entries of a state that has `points` in all. `add_up` sums over the processes.
    ConservedMeans(const plugin::Host& host, Index size, Index components, Index points,
                   std::function<void(Out)> add_up = {})
        : strips_(host, size, components),
          size_(size),
          width_(components),
          points_(points),
          add_up_(std::move(add_up)) {}

    /// `out` may be `v`.
    void remove(In v, Out out);
    /// A forbidden direction for each component.
    void write_modes(Out modes) const;

private:
    problems::Strips strips_;
    Index size_;
    Index width_;
    Index points_;
    std::function<void(Out)> add_up_;
};

}  // namespace phisd::formula
