// Finite differences of the gradient along a line.
#pragma once

#include "model/objective.hpp"

#include <deque>

namespace phisd {

/// A state and its gradient.
struct Point {
    In x;
    In gradient;
    double gradient_norm = 0;
};

/// The gradient at x + t v, then at x - t v, then at x ± t v / 2: as many as the caller needs. Each
/// function returns false at the edge of the domain. A step is the most that any unknown moves, in
/// units of the problem's length.
class Stencil {
public:
    /// The norms of the weights (1, -2, 0, 2, -1) and (1, -4, 6, -4, 1): the roots of 10 and 70.
    static constexpr double third_gain = 3.1622776601683795;
    static constexpr double fourth_gain = 8.366600265340756;

    explicit Stencil(Objective& objective) : objective_(objective), space_(objective.space) {}

    /// One call, for a one-sided `slope`. `point` and v are borrowed.
    [[nodiscard]] bool forward(const Point& point, In v, double step);
    /// One more, for a central `slope` and for `bend`.
    [[nodiscard]] bool backward();
    /// Both, with a shorter step if the domain requires it.
    [[nodiscard]] bool central(const Point& point, In v, double step);
    /// Two more, for all the rest.
    [[nodiscard]] bool halve();

    [[nodiscard]] double t() const { return t_; }
    /// The gradient's first derivative along v, which is H v, and its second.
    Out slope() { return vector(1); }
    Out bend() { return vector(2); }
    /// What they lose when t is halved.
    Out slope_change() { return vector(3); }
    Out bend_change() { return vector(4); }

    /// The norms of the third and the fourth difference, scaled so that noise gives its own norm
    /// (Moré and Wild 2011). For a smooth gradient they are of order t^3 and t^4. A kink at x shows
    /// in the fourth alone.
    [[nodiscard]] double third() const { return third_; }
    [[nodiscard]] double fourth() const { return fourth_; }
    /// The same as vectors.
    void differences(Out third, Out fourth);

private:
    Out vector(std::size_t i);
    bool one_sided(double t, Out out);

    Objective& objective_;
    Space& space_;
    std::deque<Scratch> vectors_;
    Point point_;
    In v_;
    double t_ = 0;
    double third_ = 0;
    double fourth_ = 0;
};

}  // namespace phisd
