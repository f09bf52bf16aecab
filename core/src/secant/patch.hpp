// The energy around one point, as far as gradient calls have shown it.
#pragma once

#include "secant/model.hpp"
#include "session.hpp"

namespace phisd::secant {

/// One metric, one set of zero modes and one model, valid near the anchor where they were made.
/// Staying orthogonal to the anchor's zero modes picks one state from each orbit of a symmetry.
class Patch {
public:
    explicit Patch(Session& session)
        : subspace(session.problem), session_(session), model_(subspace) {}

    /// Starts afresh at the session's state, with one gradient call. The lowest `kept` modes of
    /// the old model become first guesses.
    void anchor(Index kept);
    /// Fits the model at the session's state.
    void fit();
    /// Refines the lowest `count` modes by Davidson's method, a gradient call for each product.
    /// Returns the highest of their curvatures. A `thorough` probe is slow to accept a positive
    /// one.
    double probe(Index count, bool thorough);
    /// The same from a random vector, for a mode that a symmetry hides from every gradient.
    double probe_hidden(Index count);
    /// Learns from a step to a state with that gradient, before the session takes it. Returns the
    /// change of the gradient.
    SmallVector record_step(const SmallVector& step, In next_gradient);

    [[nodiscard]] bool anchored() const { return !anchor_.empty(); }
    /// Whether fitting has become dear.
    [[nodiscard]] bool full() const;
    /// The most that an unknown has moved from the anchor.
    [[nodiscard]] double drift() const;
    /// The typical curvature, relative to the metric.
    [[nodiscard]] double stiffness() const { return fit_.stiffness; }
    [[nodiscard]] const Decomposition& modes() const { return fit_.modes; }
    [[nodiscard]] SmallVector gradient() { return subspace.coordinates(session_.gradient()); }

    void save(Snapshot& snapshot) const;
    void load(const Snapshot& snapshot);

    Subspace subspace;

private:
    SmallVector product(const SmallVector& direction);
    SmallVector random_direction();
    double davidson(const Small& guesses, Index count, bool thorough);

    Session& session_;
    Model model_;
    Model::Fit fit_;
    Vector anchor_;
    Small guesses_;  ///< Kept from `anchor` for the probe that follows it.
};

/// The secant model cannot go on from here.
struct Breakdown : std::runtime_error {
    Breakdown() : std::runtime_error("the secant model broke down") {}
};

}  // namespace phisd::secant
