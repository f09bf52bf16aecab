// Steps on the secant model: up its lowest modes and down the rest, one gradient call each.
#pragma once

#include "secant/patch.hpp"

namespace phisd::secant {

class Stepper {
public:
    explicit Stepper(Session& session) : session_(session), patch_(session) {}

    /// Takes one step. Throws Breakdown.
    void advance();

    /// For a state within the tolerance: whether the k lowest curvatures are negative. If they are
    /// not, the next step pushes off it.
    bool has_unstable_modes();

    /// Whether they were when last measured.
    [[nodiscard]] bool near_a_saddle() const { return state_.curvature < 0 || session_.index == 0; }
    [[nodiscard]] double radius() const { return state_.radius * session_.problem.length(); }
    /// The model's curvature along its lowest mode, before the last step.
    [[nodiscard]] double lowest_curvature() const { return state_.lowest; }

    void save(Snapshot& snapshot) const;
    void load(const Snapshot& snapshot);

private:
    struct State {
        double radius = 0;  ///< On any unknown's change, in lengths.
        bool relaxing = true;
        double first_slope = 0;
        double stride = infinity;  ///< Of the last step, in lengths.
        Index probes = 0;
        Index steps_since_probe = 0;
        double path_since_probe = 0;
        double curvature = 0;  ///< The highest of the k lowest, at the last probe.
        bool push = false;
        double lowest = std::numeric_limits<double>::quiet_NaN();

        template <class Self, class Visit>
        static void visit(Self& self, const Visit& f) {
            f("secant.radius", self.radius);
            f("secant.relaxing", self.relaxing);
            f("secant.first_slope", self.first_slope);
            f("secant.stride", self.stride);
            f("secant.probes", self.probes);
            f("secant.steps_since_probe", self.steps_since_probe);
            f("secant.path_since_probe", self.path_since_probe);
            f("secant.curvature", self.curvature);
            f("secant.push", self.push);
            f("secant.lowest", self.lowest);
        }
    };

    void update_model();
    bool has_relaxed();
    [[nodiscard]] bool modes_in_doubt() const;
    void probe();
    [[nodiscard]] Index frame_size() const { return state_.relaxing ? 0 : session_.index; }
    SmallVector climb(const SmallVector& slopes);
    SmallVector descend(const SmallVector& slopes);
    void take(SmallVector amplitudes, const SmallVector& slopes);

    Session& session_;
    Patch patch_;
    State state_;
    Vector last_climb_;
};

}  // namespace phisd::secant
