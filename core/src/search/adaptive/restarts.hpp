// The ways in which a search that has failed leaves its start again.
#pragma once

#include "search/adaptive/frame.hpp"

namespace phisd {

/// They take turns: a walk to lower curvature from an ever wider perturbation of the start, and a
/// climb along another soft mode. The last is the first attempt again, with no limit on patience.
class Restarts {
public:
    /// What the attempt does first, if anything.
    struct Departure {
        bool softens = false;
        Vector direction;  ///< To be climbed.
    };

    Restarts(Iterate& iterate, Hessian& hessian, Frame& frame, Index index)
        : iterate_(iterate), hessian_(hessian), frame_(frame), index_(index) {}

    /// The iterate is the start.
    void begin() { start_ = iterate_.x(); }
    /// Takes the iterate back to the start; and the same for a new attempt, if one is left.
    bool return_to_start() { return iterate_.jump(start_, 0, start_); }
    bool go_back();
    /// It may move the iterate, by a multiple of `radius`.
    Departure depart(double radius);

    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] bool is_last() const;
    /// How many curvatures beyond the index the walk is to turn. From a higher index the way is
    /// downhill, which fails less often.
    [[nodiscard]] Index surplus() const { return count_ / 2 * 2; }
    /// For a message. Empty if there has been no restart.
    [[nodiscard]] std::string tried() const;

    void archive(Archive& archive);

private:
    Vector soft_direction(Index turn, double radius);

    Iterate& iterate_;
    Hessian& hessian_;
    Frame& frame_;
    Index index_;
    Space& space_ = hessian_.space;
    Vector start_;
    Index count_ = 0;
};

}  // namespace phisd
