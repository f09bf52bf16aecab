// The index check for a costly gradient and no Hessian.
#pragma once

#include "solvers/ritz_space.hpp"
#include "verify/check_steps.hpp"

namespace phisd {

/// A product is a one-sided difference, and every one is kept, from one check to the next too. So
/// they are never more than the unknowns. Only the modes that decide the index are measured again,
/// by central differences where their signs need it.
class SubspaceCheck {
public:
    SubspaceCheck(Hessian& hessian, const Preconditioner& metric)
        : hessian_(hessian), metric_(metric) {}

    /// `guesses` approximate the lowest modes; there may be none.
    Spectrum run(const Point& point, ConstBlock guesses, const CheckOptions& options);

    /// The products of the last run.
    [[nodiscard]] RitzSpace& known() { return known_; }

    void archive(Archive& archive);

private:
    struct Sample;
    struct Round;

    void product(In v, Out image);
    [[nodiscard]] double step() const;

    Hessian& hessian_;
    const Preconditioner& metric_;
    Point point_;
    RitzSpace known_{hessian_, [this](In v, Out image) { product(v, image); }};
    Vector anchor_;                    ///< Where the products were made; empty before any.
    Vector base_;                      ///< The gradient there, with less noise if possible.
    double probed_level_ = -infinity;  ///< No eigenvalue below this is missing.
    double symmetry_image_ = 0;  ///< The norm of H times a mixture of the declared symmetries.
};

}  // namespace phisd
