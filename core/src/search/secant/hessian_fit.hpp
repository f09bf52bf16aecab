// What all the gradients so far say of the Hessian at the current state.
#pragma once

#include "search/secant/subspace.hpp"

namespace phisd::secant {

/// Each pair of gradients gives a secant y = H s, with H taken at the pair's midpoint. The model is
/// the symmetric B that fits all of them best, and is a multiple of the metric where they are
/// silent. A secant counts for less the farther its midpoint is from the state. All vectors are
/// coordinates in the subspace.
class HessianFit {
public:
    explicit HessianFit(Subspace& subspace) : subspace_(subspace) {}

    void clear() { steps_ = changes_ = midpoints_ = Small(); }
    [[nodiscard]] Index secants() const { return steps_.cols(); }

    /// A step changed the gradient by `change`. It began at `from`, or at the current state.
    void learn(const SmallVector& step, const SmallVector& change, const SmallVector& from = {});
    /// The current state has moved.
    void move(const SmallVector& step);

    struct Fit {
        Decomposition modes;   ///< Of B.
        double stiffness = 0;  ///< The typical curvature, relative to the metric.
    };

    /// `reach` is the stride over which H may change by about its own size. A `model` of H,
    /// unless it is empty, takes the place of the multiple of the metric.
    [[nodiscard]] Fit fit(double reach, const Small& model) const;

    /// The subspace comes first.
    void archive(Archive& archive);

private:
    [[nodiscard]] Small error_covariance(const Small& directions, double reach) const;

    Subspace& subspace_;
    Small steps_;
    Small changes_;
    Small midpoints_;  ///< From the current state.
};

}  // namespace phisd::secant
