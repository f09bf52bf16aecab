// One step of p-HiSD in the metric |H|, within a trust radius.
#pragma once

#include "search/adaptive/frame.hpp"

namespace phisd {

class TrustStep {
public:
    struct Request {
        double target = 0;     ///< The gradient norm beyond which accuracy is wasted.
        bool push = false;     ///< Leave along the modes whose curvature has the wrong sign.
        bool refines = false;  ///< The state is so near the saddle that the model is all but exact.
        In direction;          ///< If not empty: the last locked direction, taken at full radius.
    };

    /// What an accepted step showed.
    struct Taken {
        bool reached_radius = false;
        double length = 0;
        double slope = 0;  ///< The gradient's norm along the modes and the direction, before it.
        double direction_slope = 0;      ///< The gradient along the direction, before it.
        double direction_curvature = 0;  ///< Along the direction alone.
        double step_curvature = 0;       ///< Along the step outside the frame.
    };

    TrustStep(Iterate& iterate, Hessian& hessian, const Frame& frame, DeflatedCg& cg,
              const Preconditioner& metric)
        : iterate_(iterate), hessian_(hessian), frame_(frame), cg_(cg), metric_(metric) {}

    /// Starts afresh at the iterate.
    void reset();
    /// Shrinks the radius until a step is accepted, and moves the iterate there.
    std::optional<Failure> take(const Request& request, Taken& taken);

    [[nodiscard]] double radius() const { return radius_; }
    [[nodiscard]] double first_radius() const { return first_radius_; }
    [[nodiscard]] double soft_curvature() const { return frame_.soft_curvature(); }

    void archive(Archive& archive);

private:
    bool propose(const Request& request, const SmallVector& slopes, double outside, Taken& taken);
    bool climb(const Request& request, const SmallVector& slopes, double outside,
               DeflatedCg::Task& task) const;
    double step_curvature(In image);
    double prediction_error(const Request& request, Taken& taken);
    bool turns_back(double length);
    std::optional<Failure> shrink(double length, double error, double factor);

    Iterate& iterate_;
    Hessian& hessian_;
    const Frame& frame_;
    const Modes& modes_ = frame_.modes;
    DeflatedCg& cg_;
    const Preconditioner& metric_;
    Space& space_ = hessian_.space;
    double first_radius_ = 0;
    double radius_ = 0;
    double first_gradient_ = 0;
    // The last badly predicted step that the radius has been shrinking from.
    double missed_length_ = 0;
    double missed_by_ = 0;
    double gradient_rounding_ = 0;
    Out step_;          ///< During `take`.
    Vector last_step_;  ///< Empty after `reset`.
};

}  // namespace phisd
