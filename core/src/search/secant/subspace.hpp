// The part of the state space that gradients have reached.
#pragma once

#include "model/archive.hpp"
#include "model/objective.hpp"

namespace phisd::secant {

/// Directions Q with Q'MQ = I, and their duals MQ. Each direction is inverse(M) times a gradient or
/// a change of one, so M itself is never applied. In these coordinates the metric is the identity.
class Subspace {
public:
    /// `stride` measures a displacement.
    Subspace(Objective& objective, const Preconditioner& metric, std::function<double(In)> stride)
        : objective_(objective),
          space_(objective.space),
          metric_(metric),
          stride_(std::move(stride)) {}

    /// Empties the subspace. Its vectors will be tangent at x, and orthogonal to the zero modes
    /// there.
    void reset(In x);
    /// That x; empty before `reset`.
    [[nodiscard]] In anchor() const { return anchor_; }

    /// Grows until it spans a gradient-like vector, and returns that vector's coordinates.
    SmallVector absorb(In gradient);
    /// Grows until it spans all that there is.
    void fill();
    /// Takes the directions that the problem forbids out of a displacement.
    void allow(Out displacement);

    [[nodiscard]] Index dimension() const { return directions_.cols(); }
    /// The coordinates of a gradient-like vector.
    SmallVector coordinates(In gradient);
    /// The coordinates of a change of state.
    SmallVector position(In displacement);
    /// The change of state with these coordinates.
    Vector displacement(const SmallVector& coordinates);
    /// M times that.
    Vector dual(const SmallVector& coordinates);
    /// Its measure.
    double stride(const SmallVector& coordinates);

    void archive(Archive& archive);

private:
    Vector expand(const Columns& basis, const SmallVector& coordinates);

    Objective& objective_;
    Space& space_;
    const Preconditioner& metric_;
    std::function<double(In)> stride_;
    Vector anchor_;
    Index constraints_ = 0;  ///< The first of the locked directions; known after `reset` alone.
    Columns locked_;
    Columns directions_;
    Columns duals_;
};

}  // namespace phisd::secant
