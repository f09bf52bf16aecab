// The energy around one point, as far as gradient calls have shown it.
#pragma once

#include "search/iterate.hpp"
#include "search/secant/trail.hpp"

namespace phisd::secant {

/// One metric, one set of zero modes and one fit, in the tangent space of the anchor where they
/// were made. Staying orthogonal to its zero modes picks one state from each orbit of a symmetry.
/// In internal coordinates the anchor follows the iterate, and the metric is their model Hessian.
class LocalModel final : public Curves {
public:
    LocalModel(Iterate& iterate, const Preconditioner& metric, RandomVectors& random,
               bool internal);

    /// Starts afresh at the iterate. The lowest `kept` modes of the old model become first guesses.
    /// It takes one gradient call, unless the coordinates are internal or a Hessian is given.
    void begin(Index kept, ConstBlock hessian = {});
    /// Fits the model at the iterate.
    void fit();
    /// For the next probe: a displacement, the stretch of a bond, or what the structure suggests.
    void guess_direction(In direction);
    void guess_bond(Index first, Index second);
    void guess_from_structure();
    /// Refines the lowest `count` modes by Davidson's method, a gradient call for each product.
    /// Returns their curvatures. A `thorough` probe is slow to accept a positive one.
    SmallVector probe(Index count, bool thorough);
    /// The same from a random vector, for a mode that a symmetry hides from every gradient.
    SmallVector probe_hidden(Index count);
    /// Makes the iterate's trial the state that t times a displacement leads to.
    [[nodiscard]] Evaluation try_step(double t, In displacement);
    [[nodiscard]] In anchor() const override { return subspace.anchor(); }
    [[nodiscard]] Vector moved(double t, In displacement) override;
    void carry_back(In x, Out gradient) override;
    /// Learns from the trial, before it is accepted. Returns the change of the gradient.
    SmallVector record_step(const SmallVector& step);

    [[nodiscard]] bool internal() const { return internal_; }
    [[nodiscard]] bool anchored() const { return anchored_; }
    void forget() { anchored_ = false; }
    [[nodiscard]] Index secants() const { return secants_.secants(); }
    /// The most that a displacement changes a coordinate, and the same from the anchor to here.
    [[nodiscard]] double stride(In displacement) const;
    [[nodiscard]] double drift() const;
    /// The typical curvature, relative to the metric.
    [[nodiscard]] double stiffness() const { return fit_.stiffness; }
    [[nodiscard]] const Decomposition& modes() const { return fit_.modes; }
    [[nodiscard]] SmallVector gradient() { return subspace.coordinates(gradient_at_anchor()); }
    /// Roughly inverse(|H|) b, from all that has been learnt.
    void solve(In b, Out out);

    void archive(Archive& archive);

private:
    Iterate& iterate_;
    Objective& objective_ = iterate_.objective;
    const Preconditioner& given_metric_;
    const Preconditioner metric_;

public:
    Subspace subspace;

private:
    void follow();
    void learn_hessian(ConstBlock hessian);
    In gradient_at_anchor();
    SmallVector learn_from_trial(const SmallVector& step);
    SmallVector product(const SmallVector& direction);
    SmallVector random_direction();
    SmallVector lowest_curvatures(const Small& guesses, Index count, bool thorough);

    RandomVectors& random_;
    bool internal_;
    bool anchored_ = false;
    std::optional<molecule::InternalCoordinates> coordinates_;
    Small model_hessian_;  ///< Theirs, in the subspace.
    Trail trail_;
    HessianFit secants_{subspace};
    HessianFit::Fit fit_;
    Small guesses_;  ///< For the next probe.
};

/// The secant model cannot go on from here.
struct Breakdown : std::runtime_error {
    explicit Breakdown(Evaluation last = Evaluation::ok)
        : std::runtime_error("the secant model broke down"), evaluation(last) {}
    Evaluation evaluation;  ///< Of the gradient, if that is why.
};

}  // namespace phisd::secant
