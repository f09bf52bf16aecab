#include "verify/jacobian/pseudospectrum.hpp"

#include <Eigen/Jacobi>

#include <utility>

namespace phisd {

namespace {

/// The norm comes from this many steps of the power method, at some points of a line. This factor
/// covers what both miss.
constexpr int power_steps = 2;
constexpr double sampling_margin = 2;

/// The resolvent is rational, so it varies on the scale of the distance to its poles. Points of the
/// axis are this share of that apart.
constexpr double axis_stride = 0.5;

/// A radius is sought to within this factor.
constexpr double radius_ratio = 2;

}  // namespace

Pseudospectrum::Pseudospectrum(const Schur& schur, Eigen::MatrixXcd g)
    : triangle_(schur.form.cast<Complex>()), values_(schur.size()), g_(std::move(g)) {
    for (Index i = 0; i < schur.size(); ++i) {
        values_[i] = schur.value(i);
        if (schur.splits_pair(i + 1)) {
            Eigen::JacobiRotation<Complex> rotation;
            rotation.makeGivens(schur.form(i, i + 1), Complex(0, values_[i].imag()));
            triangle_.applyOnTheLeft(i, i + 1, rotation.adjoint());
            triangle_.applyOnTheRight(i, i + 1, rotation);
            g_.applyOnTheLeft(i, i + 1, rotation.adjoint());
        }
    }
}

double Pseudospectrum::level(Complex z) {
    if (values_.size() == 0) {
        return 0;
    }
    triangle_.diagonal() = values_.array() - z;
    if ((triangle_.diagonal().array() == 0.0).any()) {
        return infinity;
    }
    Eigen::VectorXcd v(values_.size());
    for (Index i = 0; i < v.size(); ++i) {
        v[i] = std::polar(1.0, static_cast<double>(i * i));
    }
    double norm = 0;
    for (int step = 0; step < power_steps; ++step) {
        triangle_.adjoint().triangularView<Eigen::Lower>().solveInPlace(v);
        v = g_ * (g_.adjoint() * v).stableNormalized();
        triangle_.triangularView<Eigen::Upper>().solveInPlace(v);
        norm = v.stableNorm();
        v.stableNormalize();
    }
    return std::isfinite(norm) ? sampling_margin * norm : infinity;
}

double Pseudospectrum::highest_level(Complex centre, double radius) {
    const Complex up(0, radius);
    return std::max(
        {level(centre - radius), level(centre + radius), level(centre + up), level(centre - up)});
}

double Pseudospectrum::radius(Index i) {
    const Complex centre = values_[i];
    double inside = std::max(4 * epsilon * std::abs(centre), epsilon * g_.norm());
    if (!std::isnormal(inside)) {
        return inside;
    }
    // Around a simple eigenvalue the level falls as 1 / radius, and the first guess is right.
    const double first = highest_level(centre, inside);
    double outside = std::isfinite(first) ? inside * std::max(first, 1.0) * 1.25 : inside;
    double found = highest_level(centre, outside);
    for (double growth = radius_ratio; !(found < 1) && std::isfinite(outside); growth *= 2) {
        inside = std::exchange(outside, growth * outside);
        found = highest_level(centre, outside);
    }
    while (found < 1 / radius_ratio && outside > radius_ratio * inside) {
        const double middle = std::sqrt(inside) * std::sqrt(outside);
        if (const double there = highest_level(centre, middle); there < 1) {
            outside = middle;
            found = there;
        } else {
            inside = middle;
        }
    }
    return outside;
}

std::optional<Complex> Pseudospectrum::point_on_axis() {
    const double end = values_.size() > 0 ? 2 * values_.cwiseAbs().maxCoeff() : -1;
    for (Complex z = 0; z.imag() <= end;) {
        const Complex next = z + Complex(0, axis_stride * (values_.array() - z).abs().minCoeff());
        if (contains(z) || next == z) {
            return z;
        }
        z = next;
    }
    return std::nullopt;
}

}  // namespace phisd
