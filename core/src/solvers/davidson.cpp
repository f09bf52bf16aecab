#include "solvers/davidson.hpp"

namespace phisd {

Decomposition davidson(const DavidsonProblem& a, const Small& guesses, Index count,
                       Index most_products) {
    Small basis;
    Small images;
    const auto add = [&](const SmallVector& direction) {
        constexpr double dependent = 1e-6;
        const Small old = padded(basis, std::max(images.rows(), direction.size()));
        SmallVector fresh = padded(direction, old.rows());
        for (int pass = 0; pass < 2; ++pass) {
            fresh -= old * (old.transpose() * fresh);
        }
        if (!(fresh.norm() > dependent * direction.norm())) {
            return false;
        }
        basis = appended(basis, fresh.normalized());
        images = appended(images, a.product(fresh.normalized()));
        return true;
    };
    for (Index i = 0; i < count; ++i) {
        if (!(i < guesses.cols() && add(guesses.col(i))) && !add(a.random_vector())) {
            return {};
        }
    }
    for (Index i = count; i < guesses.cols(); ++i) {
        add(guesses.col(i));
    }
    while (true) {
        a.update();
        basis = padded(basis, images.rows());
        const Decomposition ritz = decompose(basis.transpose() * images);
        bool grown = false;
        for (Index i = 0; i < count && !grown && basis.cols() < most_products; ++i) {
            const double value = ritz.values[i];
            const SmallVector residual =
                images * ritz.vectors.col(i) - value * (basis * ritz.vectors.col(i));
            const SmallVector correction = a.precondition(residual, value);
            grown = residual.dot(correction) > a.tolerance(value) && add(correction);
        }
        if (!grown) {
            return {ritz.values.head(count), basis * ritz.vectors.leftCols(count)};
        }
    }
}

}  // namespace phisd
