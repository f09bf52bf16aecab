// A walk to where the frame's curvatures are negative. In a well, uphill may lead to ever steeper
// walls, but third derivatives point to where the energy softens.
#pragma once

#include "search/adaptive/frame.hpp"

namespace phisd {

class Softening {
public:
    Softening(Iterate& iterate, Hessian& hessian, const Frame& frame)
        : iterate_(iterate), hessian_(hessian), frame_(frame) {}

    /// Whether the frame's highest mode leads up a straight valley that only gets steeper.
    bool climb_is_hopeless();
    /// Moves by at most `radius`, to lower those curvatures that are soonest turned. False if none
    /// can be.
    bool step(double radius);

private:
    Iterate& iterate_;
    Hessian& hessian_;
    const Frame& frame_;
    Space& space_ = hessian_.space;
};

}  // namespace phisd
