// A branch as a curve in the space of states and parameter values.
#pragma once

#include "linalg/algebra.hpp"

#include <array>
#include <optional>

namespace phisd::branch {

/// A state with a value of the parameter, or a change in both.
struct Extended {
    Vector x;
    double value = 0;
};

/// What the index check has shown of a point's spectrum.
struct Inertia {
    Index index = 0;
    Index zero_modes = 0;
    Vector eigenvalues;  ///< Those that have a sign, through the first positive one.
    Vector imaginary_parts;
    Columns modes;  ///< One for each of them.
};

/// A point of a branch.
struct Node {
    Extended at;
    Extended tangent;  ///< The way that the branch is followed, and of any length.
    /// The gradient's derivative in the parameter, along the tangent. It keeps its sign at a fold.
    double load = 0;
    Inertia inertia;

    // For the result.
    double residual = 0;
    std::optional<double> energy;
    double cell_volume = 1;
    Vector multipliers;
    Vector eigenvalues;  ///< In the problem's own units, and with the zero modes.
    Vector imaginary_parts;
};

/// Lengths and angles. A large change in the state has the length 1, and so has the interval.
class Arclength {
public:
    Arclength(Space& vectors, double extent, double interval)
        : space(vectors), extent_(extent), interval_(interval) {}

    [[nodiscard]] double dot(const Extended& a, const Extended& b) const;
    [[nodiscard]] double norm(const Extended& a) const { return std::sqrt(dot(a, a)); }
    [[nodiscard]] double distance(const Extended& a, const Extended& b) const;
    /// Between two directions, in radians.
    [[nodiscard]] double angle(const Extended& a, const Extended& b) const;
    /// From the lengths of the two parts.
    [[nodiscard]] double length(double in_state, double in_value) const {
        return std::hypot(in_state / extent_, in_value / interval_);
    }
    [[nodiscard]] double interval() const { return interval_; }

    /// alpha a + beta b.
    [[nodiscard]] Extended sum(double alpha, const Extended& a, double beta,
                               const Extended& b) const;
    [[nodiscard]] Extended unit(const Extended& a) const { return sum(1 / norm(a), a, 0, a); }

    Space& space;

private:
    double extent_;
    double interval_;
};

/// The cubic through two points of a branch with their tangents. Its coordinate s is the distance
/// along a unit `direction`, from the first. It borrows all its arguments.
class Arc {
public:
    Arc(const Arclength& measure, const Extended& direction, const Node& first, const Node& second);

    [[nodiscard]] double width() const { return width_; }
    [[nodiscard]] Extended point(double s) const { return combine(weights(s)); }
    [[nodiscard]] Extended tangent(double s) const { return combine(slopes(s)); }
    /// The parameter's part of those two.
    [[nodiscard]] double value(double s) const { return value_of(weights(s)); }
    [[nodiscard]] double value_slope(double s) const { return value_of(slopes(s)); }

    /// Where the parameter turns back, if the tangents point opposite ways in it.
    [[nodiscard]] double turning_point() const;
    /// Where the parameter has a value that lies between those of the ends.
    [[nodiscard]] double crossing(double target) const;

private:
    using Weights = std::array<double, 4>;

    [[nodiscard]] Weights weights(double s) const;
    [[nodiscard]] Weights slopes(double s) const;
    [[nodiscard]] Extended combine(const Weights& weights) const;
    [[nodiscard]] double value_of(const Weights& weights) const;

    Space& space_;
    const Node& first_;
    const Node& second_;
    double width_;
    std::array<double, 2> speeds_;  ///< The tangents' parts along the direction.
};

/// A root of f between two places where it has opposite signs, by bisection.
template <class Function>
double bisect(const Function& f, double low, double high) {
    const bool rises = f(low) < f(high);
    for (int bit = 0; bit < std::numeric_limits<double>::digits; ++bit) {
        const double middle = (low + high) / 2;
        ((f(middle) < 0) == rises ? low : high) = middle;
    }
    return (low + high) / 2;
}

}  // namespace phisd::branch
