#include "explore/branch/curve.hpp"

namespace phisd::branch {

double Arclength::dot(const Extended& a, const Extended& b) const {
    return space.dot(a.x, b.x) / extent_ / extent_ + (a.value / interval_) * (b.value / interval_);
}

double Arclength::distance(const Extended& a, const Extended& b) const {
    return length(space.distance(a.x, b.x), a.value - b.value);
}

double Arclength::angle(const Extended& a, const Extended& b) const {
    return std::acos(std::clamp(dot(a, b) / (norm(a) * norm(b)), -1.0, 1.0));
}

Extended Arclength::sum(double alpha, const Extended& a, double beta, const Extended& b) const {
    Extended result{Vector(a.x.size()), alpha * a.value + beta * b.value};
    space.add(alpha, a.x, beta, b.x, result.x);
    return result;
}

Arc::Arc(const Arclength& measure, const Extended& direction, const Node& first, const Node& second)
    : space_(measure.space),
      first_(first),
      second_(second),
      width_(measure.dot(direction, measure.sum(1, second.at, -1, first.at))),
      speeds_{measure.dot(direction, first.tangent), measure.dot(direction, second.tangent)} {}

Arc::Weights Arc::weights(double s) const {
    const double u = s / width_;
    const double rise = u * u * (3 - 2 * u);
    return {1 - rise, rise, s * (1 - u) * (1 - u) / speeds_[0], s * u * (u - 1) / speeds_[1]};
}

Arc::Weights Arc::slopes(double s) const {
    const double u = s / width_;
    const double rise = 6 * u * (1 - u) / width_;
    return {-rise, rise, (1 - u) * (1 - 3 * u) / speeds_[0], u * (3 * u - 2) / speeds_[1]};
}

Extended Arc::combine(const Weights& weights) const {
    Extended result{Vector(first_.at.x.size()), value_of(weights)};
    space_.combine(inputs(first_.at.x, second_.at.x, first_.tangent.x, second_.tangent.x), weights,
                   outputs(result.x));
    return result;
}

double Arc::value_of(const Weights& weights) const {
    // From the first value, so that a short arc loses no digits.
    return (weights[0] + weights[1] > 0.5 ? first_.at.value : 0) +
           weights[1] * (second_.at.value - first_.at.value) + weights[2] * first_.tangent.value +
           weights[3] * second_.tangent.value;
}

double Arc::turning_point() const {
    return bisect([&](double s) { return value_slope(s); }, 0, width_);
}

double Arc::crossing(double target) const {
    return bisect([&](double s) { return value(s) - target; }, 0, width_);
}

}  // namespace phisd::branch
