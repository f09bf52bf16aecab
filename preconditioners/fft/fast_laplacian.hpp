#pragma once

#include "fft/transform.hpp"
#include "fft/tridiagonal.hpp"

namespace phisd::metrics {

/// M = A + alpha I on a grid. A solve transforms every axis but the last, solves tridiagonal
/// systems along that one, and transforms back.
class FastLaplacian {
public:
    explicit FastLaplacian(const Host& host);

    void update(In x);
    void solve(In b, Out y);
    void apply(In v, Out mv) const { multiply(alpha_, v, mv); }
    [[nodiscard]] double update_cost() const;

    /// After `update`: whether the default alpha stands in for couplings that differ from those of
    /// A.
    [[nodiscard]] bool misses_varying_coefficients(In x) const;

private:
    using Direction = void (Transform::*)(Row*) const;

    void multiply(double shift, In v, Out out) const;
    double default_alpha(In x);
    void transform(Index a, Direction direction, In from, Out to, Row* panel) const;
    template <class Body>
    void for_slabs(const Body& body);
    template <class Body>
    void for_strips(const Body& body) const;

    Host host_;
    Index size_;
    std::optional<double> given_alpha_;
    double alpha_ = 0;
    double multiple_ = 1;  ///< Of A in H.
    std::vector<Axis> axes_;
    double norm_ = 0;  ///< Of A.
    std::vector<std::unique_ptr<Transform>> transforms_;
    Vector shifts_{0};  ///< What the other axes add to the diagonal of each line of the last.
    TridiagonalLines lines_;
    std::vector<Panel> panels_;  ///< One for each worker.
};

}  // namespace phisd::metrics
