// A problem under test, with the points at which to test it.
#pragma once

#include <phisd/core/problem.hpp>

#include "check/operators.hpp"

namespace phisd::check {

class ProblemUnderTest {
public:
    /// Tests at `given` and near it, or else near the problem's start, or else near 0. Throws
    /// BadInput if the problem is undefined there.
    ProblemUnderTest(Problem& problem, const std::optional<Vector>& given, std::uint64_t seed);

    [[nodiscard]] Problem& problem() const { return *problem_; }
    [[nodiscard]] const Traits& traits() const { return problem_->traits(); }
    [[nodiscard]] Index size() const { return problem_->size(); }
    [[nodiscard]] double length() const { return length_; }

    /// Starts are often so symmetric that a wrong term vanishes, so these are moved off it.
    [[nodiscard]] const Vector& point() const { return points_.front(); }
    [[nodiscard]] const Vector& other_point() const { return points_.back(); }
    [[nodiscard]] const std::vector<Vector>& points() const { return points_; }

    /// v without its part along the constraints.
    [[nodiscard]] Vector allowed(In v) const;

    // Both return nothing where the problem is undefined.
    [[nodiscard]] Map energy() const;
    [[nodiscard]] Map gradient() const;

    /// Linearizes at x. The products hold until the next time.
    [[nodiscard]] BlockMap products(In x) const;
    /// `op` in the complement of the constraints.
    [[nodiscard]] Map constrained(Map op) const;

private:
    void read_constraints(In x);
    [[nodiscard]] Vector beside(const Vector& centre, std::uint64_t stream) const;

    Problem* problem_;
    double length_ = 1;
    std::vector<Vector> constraints_;  // Orthonormal.
    std::vector<Vector> points_;
};

/// The product with a matrix, which is borrowed.
Map product_with(const SparseView& matrix);

}  // namespace phisd::check
