// The energy around one point, as far as gradient calls have shown it.
#pragma once

#include "search/iterate.hpp"
#include "search/secant/hessian_fit.hpp"

namespace phisd::secant {

/// One metric, one set of zero modes and one fit, in the tangent space of the anchor where they
/// were made. Staying orthogonal to its zero modes picks one state from each orbit of a symmetry.
class LocalModel {
public:
    LocalModel(Iterate& iterate, const Preconditioner& metric, RandomVectors& random)
        : subspace(iterate.objective, metric), iterate_(iterate), random_(random) {}

    /// Starts afresh at the iterate, with one gradient call. The lowest `kept` modes of the old
    /// model become first guesses.
    void anchor(Index kept);
    /// Fits the model at the iterate.
    void fit();
    /// Refines the lowest `count` modes by Davidson's method, a gradient call for each product.
    /// Returns the highest of their curvatures. A `thorough` probe is slow to accept a positive
    /// one.
    double probe(Index count, bool thorough);
    /// The same from a random vector, for a mode that a symmetry hides from every gradient.
    double probe_hidden(Index count);
    /// Makes the iterate's trial the state that t times a displacement leads to.
    [[nodiscard]] bool try_step(double t, In displacement);
    /// Learns from the trial, before it is accepted. Returns the change of the gradient.
    SmallVector record_step(const SmallVector& step);

    [[nodiscard]] bool anchored() const { return !subspace.anchor().empty(); }
    [[nodiscard]] Index secants() const { return secants_.secants(); }
    /// The most that an unknown has moved from the anchor.
    [[nodiscard]] double drift() const;
    /// The typical curvature, relative to the metric.
    [[nodiscard]] double stiffness() const { return fit_.stiffness; }
    [[nodiscard]] const Decomposition& modes() const { return fit_.modes; }
    [[nodiscard]] SmallVector gradient() { return subspace.coordinates(gradient_at_anchor()); }

    void archive(Archive& archive) {
        subspace.archive(archive);
        secants_.archive(archive);
    }

    Subspace subspace;

private:
    In gradient_at_anchor();
    In trial_gradient_at_anchor();
    SmallVector product(const SmallVector& direction);
    SmallVector random_direction();
    double lowest_curvatures(const Small& guesses, Index count, bool thorough);

    Iterate& iterate_;
    Objective& objective_ = iterate_.objective;
    RandomVectors& random_;
    HessianFit secants_{subspace};
    HessianFit::Fit fit_;
    Small guesses_;  ///< Kept from `anchor` for the probe that follows it.
};

/// The secant model cannot go on from here.
struct Breakdown : std::runtime_error {
    Breakdown() : std::runtime_error("the secant model broke down") {}
};

}  // namespace phisd::secant
