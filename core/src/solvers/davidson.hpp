// Davidson's method, for when each product is costly.
#pragma once

#include "linalg/algebra.hpp"

namespace phisd {

/// Vectors are coordinates in a basis that any of these functions may extend.
struct DavidsonProblem {
    std::function<SmallVector(const SmallVector& v)> product;
    std::function<SmallVector()> random_vector;
    /// Called after new products, from which the preconditioner may learn.
    std::function<void()> update;
    /// Roughly inverse(|A - value|) times the residual of a Ritz pair.
    std::function<SmallVector(const SmallVector& residual, double value)> precondition;
    /// The change in a Ritz value that is not worth another product.
    std::function<double(double value)> tolerance;
};

/// The `count` lowest Ritz pairs, starting from the guesses and from random vectors in place of
/// those that are missing or dependent. There are none if the operator has fewer.
Decomposition davidson(const DavidsonProblem& a, const Small& guesses, Index count,
                       Index most_products);

}  // namespace phisd
