// One step of p-HiSD in the metric |H|, within a trust radius.
#pragma once

#include "session.hpp"

namespace phisd {

/// Why a way of searching cannot go on.
struct Trouble {
    enum class Kind { runaway, asymptote, cycle, wrong_index, domain_edge, not_finite, floor };
    Kind kind;
    std::string message;
};

class TrustStep {
public:
    struct Request {
        Index frame_size = 0;  ///< The lowest modes, which are climbed. The rest are guards.
        double target = 0;     ///< The gradient norm beyond which accuracy is wasted.
        bool push = false;     ///< Leave along the modes whose curvature has the wrong sign.
        In lead;               ///< If not empty: the last locked direction, taken at full radius.
    };

    /// What an accepted step showed.
    struct Taken {
        bool reached_radius = false;
        double length = 0;
        double slope = 0;  ///< The norm of the gradient along the modes and the lead, before it.
        double lead_slope = 0;        ///< The gradient along the lead, before it.
        double lead_curvature = 0;    ///< Along the lead alone.
        double stride_curvature = 0;  ///< Along the step outside the frame.
    };

    struct State {
        double first_radius = 0;
        double radius = 0;
        double first_gradient = 0;
        // The last badly predicted step that the radius has been shrinking from.
        double missed_length = 0;
        double missed_by = 0;

        template <class Self, class Visit>
        static void visit(Self& self, const Visit& f) {
            f("step.first_radius", self.first_radius);
            f("step.radius", self.radius);
            f("step.first_gradient", self.first_gradient);
            f("step.missed_length", self.missed_length);
            f("step.missed_by", self.missed_by);
        }
    };

    explicit TrustStep(Session& session);

    /// Starts afresh at the session's state.
    void reset();

    /// Shrinks the radius until a step is accepted, and moves the session there.
    std::optional<Trouble> take(const Request& request, Taken& taken);

    /// Moves the session to origin + distance * direction, or as much of the way as the domain
    /// allows.
    bool jump(In origin, double distance, In direction);

    /// The curvature that sets the problem's soft scale: the last guard's, if there is one.
    [[nodiscard]] double soft_curvature() const;

    State state;
    Vector last_step;  ///< Empty at the start of a way.

private:
    bool propose(const Request& request, const SmallVector& slopes, double outside, Taken& taken);
    bool climb(const Request& request, const SmallVector& slopes, double outside,
               DeflatedCg::Task& task) const;
    double stride_curvature(Index frame_size, In image);
    double prediction_error(const Request& request, Taken& taken);
    bool turns_back(double length);
    [[nodiscard]] Trouble dead_end(Evaluation evaluation) const;
    std::optional<Trouble> shrink(double length, double error, double factor);

    Session& session_;
    Space& space_;
    Modes& modes_;
    double gradient_rounding_ = 0;
    Vector step_;
    Vector next_;
    Vector next_gradient_;
};

}  // namespace phisd
