// Notices that saddle dynamics get nowhere. Without an energy they may also circle or be chaotic.
#pragma once

#include "search/dynamics/implicit_step.hpp"

namespace phisd {

class OrbitWatch {
public:
    OrbitWatch(const Iterate& iterate, const Hessian& jacobian, const ImplicitStep& step)
        : iterate_(iterate), jacobian_(jacobian), step_(step) {}

    /// Starts watching afresh from the iterate.
    void reset() { state_ = {.window_start = iterate_.x()}; }

    /// After each step, with the norm of g before it.
    void note(const ImplicitStep::Taken& taken, double before);
    /// And then this. The first attempt is given more room.
    std::optional<Failure> check(const ImplicitStep::Taken& taken, In start, bool first);

    /// Whether it is closing in on an equilibrium of another index, as on a plane of symmetry.
    [[nodiscard]] bool creeps() const;
    /// At a singular Jacobian: whether it has come there down an asymptote.
    [[nodiscard]] bool fades(In start) const;
    /// A failure if g is as small as rounding lets it be.
    [[nodiscard]] std::optional<Failure> at_rounding_floor() const;

    void archive(Archive& archive);

private:
    struct State {
        double mark = infinity;  ///< The norm of g when it last halved.
        Index stale_steps = 0;   ///< Since then.
        Index creeping_steps = 0;
        Index fading_steps = 0;
        double last_length = infinity;
        double path_length = 0;  ///< Within the window.
        Vector window_start;
    };

    [[nodiscard]] bool is_short(const ImplicitStep::Taken& taken) const;
    bool circles();

    const Iterate& iterate_;
    const Hessian& jacobian_;
    const ImplicitStep& step_;
    State state_;
};

}  // namespace phisd
