// The states at which the gradient is known, for coordinates that change with every step.
#pragma once

#include "model/molecule/internal_coordinates.hpp"
#include "search/secant/hessian_fit.hpp"

namespace phisd::secant {

/// Each state but the first was reached from an earlier one, and makes a secant with it.
class Trail {
public:
    void begin(In x, In gradient);
    /// A state beside the current one.
    void add(In x, In gradient);
    /// The last becomes the current one.
    void advance() { current_ = std::max<Index>(std::ssize(origins_) - 1, 0); }

    /// Gives `fit` the secants as they are seen from the current state.
    void replay(const molecule::InternalCoordinates& coordinates, Subspace& subspace,
                HessianFit& fit) const;

    void archive(Archive& archive);

private:
    Columns states_;
    Columns gradients_;
    std::vector<Index> origins_;
    Index current_ = 0;
};

}  // namespace phisd::secant
