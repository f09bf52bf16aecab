// One implicit Euler step of generalised high-index saddle dynamics (Yin, Yu and Zhang 2021),
//   dx/dt = -(I - 2 V V') g,
// where the frame V holds the leftmost Schur vectors of A, the Jacobian of g. With the shift 1 /
// dt,
//   (A + shift (I - 2 V V')) s = -g.
// The shift is the least that keeps s within the trust radius and lets no mode with the wrong sign
// attract. Near an equilibrium of the frame's index it is 0, which is Newton's method.
#pragma once

#include "model/metric_upkeep.hpp"
#include "search/failure.hpp"
#include "search/iterate.hpp"
#include "solvers/schur_modes.hpp"

namespace phisd {

class ImplicitStep {
public:
    /// The frame has as many vectors as there are unstable modes, but within these limits.
    struct Range {
        Index least = 0;
        Index most = 0;
        /// With no shift, and cut short at the radius: Newton's method, which no limit cycle holds.
        bool damped = false;
    };

    struct Taken {
        double length = 0;
        double largest = 0;  ///< The most that an unknown moved.
        bool newton = false;
        double wrong_rate = 0;  ///< How fast the dynamics leave along a mode with the wrong sign.
    };

    /// It borrows all. `metric` is not used if the problem `is_dense`.
    ImplicitStep(Iterate& iterate, Hessian& jacobian, const Preconditioner& metric)
        : iterate_(iterate), jacobian_(jacobian), metric_(metric) {}

    /// Back to the first radius, with no direction to follow.
    void reset();
    /// The next steps move along it and relax the rest, until g along it has passed its crest.
    void follow(const Lead& lead);
    /// `confine`, if set, is applied to the new state.
    std::optional<Failure> take(Range range, Taken& taken,
                                const std::function<void(Out)>& confine = {});

    [[nodiscard]] bool is_dense() const;
    [[nodiscard]] bool directed() const { return !state_.direction.empty(); }
    [[nodiscard]] double radius() const { return state_.radius; }
    [[nodiscard]] double first_radius() const;
    /// At the state before the last step. The count is among the tracked modes.
    [[nodiscard]] Index unstable_modes() const { return state_.unstable; }
    [[nodiscard]] const MetricUpkeep::Estimates& estimates() const { return estimates_; }
    /// The range that leaves every mode as it is, and so seeks an equilibrium of any index.
    [[nodiscard]] Range any_index(Index expected, bool damped = false) const {
        return {0, std::max(expected, state_.unstable) + 1, damped};
    }
    [[nodiscard]] SchurModes& modes() { return modes_; }

    void archive(Archive& archive);

private:
    struct State {
        double radius = 0;
        double shift = 0;  ///< Of the last step, if the radius set it.
        Index unstable = 0;
        Vector direction;
        bool climbs = true;
        Index direction_steps = 0;
        double direction_slope = 0;
    };

    void linearize();
    void track(Index count);
    double choose_frame(Range range);
    [[nodiscard]] double softest(double shift) const;
    bool solve(double shift, In b, double tolerance, Out s);
    std::optional<double> propose(double least_shift, bool damped, Out s);
    double model_error(double shift, In s);
    void watch_direction();

    Iterate& iterate_;
    Hessian& jacobian_;
    const Preconditioner& metric_;
    Space& space_ = jacobian_.space;
    SchurModes modes_{jacobian_};
    State state_;
    MetricUpkeep::Estimates estimates_;
    bool iteration_failed_ = false;

    // Of the current step.
    Index frame_ = 0;
    std::optional<DenseOperator> dense_;
    LuFactors factors_;
    double factored_shift_ = not_known;
};

}  // namespace phisd
