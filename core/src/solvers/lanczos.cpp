#include "solvers/lanczos.hpp"

#include <array>

namespace phisd {

Out Lanczos::fresh() {
    if (used_ == std::ssize(storage_)) {
        storage_.emplace_back(space_.size());
    }
    return storage_[used_++];
}

/// Makes the residual orthogonal to all so far, and the next vectors of it. Returns its norm.
double Lanczos::extend(Out residual, const Preconditioner* m) {
    weights_.resize(basis_.size() + 1);
    space_.gram(basis_, std::array<const double*, 1>{residual.data()},
                Out(weights_).first(basis_.size()));
    weights_.back() = -1;
    duals_.push_back(residual.data());
    space_.combine(duals_, weights_, std::array{residual.data()});  // With its sign changed.
    const Out vector = m != nullptr ? fresh() : residual;
    if (m != nullptr) {
        m->solve_untested(residual, vector);
        a_.project(vector);
    }
    const double square = space_.dot(residual, vector);
    if (m != nullptr && !std::isfinite(square)) {
        m->test_solution(residual, vector);
    }
    const double norm = square > 0 ? std::sqrt(square) : 0;
    if (norm > 0) {
        space_.scale(-1 / norm, residual, residual);
        if (m != nullptr) {
            space_.scale(-1 / norm, vector, vector);
        }
    }
    basis_.push_back(vector.data());
    return norm;
}

bool Lanczos::run(In b, const Preconditioner* m, double tolerance, Index most) {
    basis_ = duals_ = inputs(a_.locked.vectors());
    matrix_.diagonal.clear();
    matrix_.beside.clear();
    used_ = 0;
    const Out first = fresh();
    space_.copy(b, first);
    a_.make_tangent(first);
    first_norm_ = extend(first, m);

    // The rotations of MINRES (Paige and Saunders 1975) give the least residual without a solution.
    double residual = first_norm_ > 0 ? 1 : 0;
    double cosine = 1;
    double coupling = 0;
    double beta = 0;
    const auto rows = static_cast<std::size_t>(space_.size());
    while (residual > tolerance && matrix_.size() < a_.room()) {
        if (matrix_.size() == most) {
            return false;
        }
        const In vector(basis_.back(), rows);
        const Out image = fresh();
        a_.apply_untested(vector, image);
        const double alpha = space_.dot(vector, image);
        if (!std::isfinite(alpha)) {
            a_.test_image(vector, image);
            return false;
        }
        const double* const before = duals_[duals_.size() - (beta > 0 ? 2 : 1)];
        space_.combine(std::array<const double*, 3>{image.data(), duals_.back(), before},
                       std::array{1.0, -alpha, -beta}, std::array{image.data()});
        matrix_.diagonal.push_back(alpha);
        matrix_.beside.push_back(beta);
        beta = extend(image, m);
        const double pivot = cosine * alpha - coupling;
        const double length = std::sqrt(pivot * pivot + beta * beta);
        residual *= beta > 0 ? beta / length : 0;
        coupling = cosine * beta * beta / length;
        cosine = pivot / length;
    }
    return true;
}

SmallVector Lanczos::right_side() const {
    SmallVector b = SmallVector::Zero(matrix_.size());
    b.head(std::min<Index>(1, b.size())).setConstant(first_norm_);
    return b;
}

void Lanczos::expand(const SmallVector& y, Out out) {
    if (y.size() == 0) {
        std::ranges::fill(out, 0.0);
        return;
    }
    space_.combine(std::span(basis_).subspan(a_.locked.count, y.size()), as_span(y),
                   std::array{out.data()});
}

}  // namespace phisd
