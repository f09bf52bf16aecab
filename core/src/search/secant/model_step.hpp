// One step up the lowest modes of a secant model and down the rest, within a trust radius.
#pragma once

#include "search/secant/local_model.hpp"

namespace phisd::secant {

/// The model has been fitted at the iterate. Each step throws Breakdown if it cannot be made.
class ModelStep {
public:
    ModelStep(Iterate& iterate, LocalModel& model, std::optional<double> max_stride)
        : iterate_(iterate), model_(model), max_stride_(max_stride) {}

    void reset();
    /// It climbs k modes. With `push`, it leaves along those whose curvature has the wrong sign.
    void take(Index k, bool push);
    /// As far along a direction as a first step may go.
    void take_along(In direction);

    [[nodiscard]] double radius() const { return radius_ * length(); }
    [[nodiscard]] bool is_at_largest_radius() const;
    /// Of the last step, in lengths; infinite before the first.
    [[nodiscard]] double stride() const { return stride_; }

    void archive(Archive& archive);

private:
    [[nodiscard]] double length() const { return iterate_.objective.problem.length(); }
    SmallVector climb(Index k, bool push, const SmallVector& slopes);
    SmallVector descend(Index k, bool push, const SmallVector& slopes);
    void move(SmallVector amplitudes, const SmallVector& slopes);
    double excess(In step);

    Iterate& iterate_;
    LocalModel& model_;
    std::optional<double> max_stride_;
    Space& space_ = iterate_.objective.space;
    double radius_ = 0;  ///< In lengths.
    double stride_ = infinity;
    Vector last_climb_;
};

}  // namespace phisd::secant
