// Anderson's acceleration of a fixed-point iteration.
#pragma once

#include "linalg/algebra.hpp"

#include <deque>

namespace phisd {

class Anderson {
public:
    Anderson(Space& space, Index depth) : space_(space), depth_(depth) {}

    /// Moves x on, where the plain iteration would add `step` to it.
    void advance(Out x, In step);

private:
    Space& space_;
    Index depth_;
    Vector last_step_;
    Vector last_image_;
    std::deque<Vector> step_changes_;
    std::deque<Vector> image_changes_;
};

}  // namespace phisd
