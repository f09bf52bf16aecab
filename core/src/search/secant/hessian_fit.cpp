#include "search/secant/hessian_fit.hpp"

#include <Eigen/Cholesky>

namespace phisd::secant {

namespace {

/// The share of a secant's error that no other secant shares.
constexpr double own_error = 0.3;
/// The relative variance of the best of secants: a difference's truncation and noise.
constexpr double least_variance = 1e-7;

/// Gradients lean towards stiff modes, so unseen directions get this share of the curvature seen.
constexpr double typical_share = 0.7;

/// From the root mean square of |H u| over the axes u, each counted as far as it is known.
double typical_curvature(const SmallVector& certainty, const Small& pull) {
    double seen = 0;
    double axes = 0;
    for (Index j = 0; j < certainty.size(); ++j) {
        const double weight = 1 / ((certainty[j] + 1) * (certainty[j] + 1));
        seen += weight * pull.col(j).squaredNorm();
        axes += weight * certainty[j] * certainty[j];
    }
    return typical_share * std::sqrt(seen / axes);
}

}  // namespace

void HessianFit::learn(const SmallVector& step, const SmallVector& change,
                       const SmallVector& from) {
    steps_ = appended(steps_, step);
    changes_ = appended(changes_, change);
    midpoints_ = appended(midpoints_, padded(from, step.size()) + step / 2);
}

void HessianFit::move(const SmallVector& step) {
    midpoints_ = padded(midpoints_, subspace_.dimension());
    midpoints_.topRows(step.size()).colwise() -= step;
}

/// A secant along s with its midpoint at m is wrong by T[s, m], for the third derivative T. If T's
/// entries are independent, two such errors have the covariance (s.s')(m.m') + (s.m')(m.s').
/// Higher derivatives add errors that are taken to be unrelated.
Small HessianFit::error_covariance(const Small& directions, double reach) const {
    Small offsets = padded(midpoints_, directions.rows());
    SmallVector own(secants());
    for (Index i = 0; i < secants(); ++i) {
        const double distance = subspace_.stride(offsets.col(i)) / reach;
        const double length = subspace_.stride(steps_.col(i)) / reach;
        offsets.col(i) = distance * offsets.col(i).normalized();
        const double square = distance * distance + length * length / 12;
        own[i] = own_error * square + square * square + least_variance;
    }
    const Small mixed = directions.transpose() * offsets;
    const Small along = directions.transpose() * directions;
    const Small apart = offsets.transpose() * offsets;
    Small covariance = along.cwiseProduct(apart) + mixed.cwiseProduct(mixed.transpose());
    covariance.diagonal() += own;
    return covariance;
}

/// With unit steps S, their images Y and that covariance K, the symmetric B with the least
/// |B - stiffness I|^2 + trace((BS - Y) inverse(K) (BS - Y)') solves
/// P B + B P + 2 B = C + C' + 2 stiffness I, where P = S inverse(K) S' and C = Y inverse(K) S'.
HessianFit::Fit HessianFit::fit(double reach, const Small& model) const {
    const Index n = subspace_.dimension();
    if (secants() == 0) {
        return {decompose(model), 1};
    }
    Small directions = padded(steps_, n);
    Small images = padded(changes_, n);
    for (Index i = 0; i < secants(); ++i) {
        const double length = directions.col(i).norm();
        directions.col(i) /= length;
        images.col(i) /= length;
    }
    const Small weighted =
        error_covariance(directions, reach).llt().solve(Small(directions.transpose()));
    // From here on the axes are P's eigenvectors.
    const auto [certainty, axes] = decompose(directions * weighted);
    const Small pull = axes.transpose() * Small(Small(images * weighted) * axes);
    const double stiffness = model.size() > 0 ? 1 : typical_curvature(certainty, pull);
    const Small prior = model.size() > 0 ? Small(axes.transpose() * Small(model * axes))
                                         : Small(stiffness * Small::Identity(n, n));
    Small hessian(n, n);
    for (Index j = 0; j < n; ++j) {
        for (Index i = 0; i < n; ++i) {
            hessian(i, j) =
                (pull(i, j) + pull(j, i) + 2 * prior(i, j)) / (certainty[i] + certainty[j] + 2);
        }
    }
    Decomposition modes = decompose(hessian);
    modes.vectors = axes * modes.vectors;
    return {std::move(modes), stiffness};
}

void HessianFit::archive(Archive& archive) {
    const Index n = subspace_.dimension();
    Small all(n, 3 * secants());
    all << padded(steps_, n), padded(changes_, n), padded(midpoints_, n);
    Vector numbers(all.data(), all.data() + all.size());
    archive.numbers("secant.model", numbers);
    if (archive.loading() && n > 0) {
        const Index count = std::ssize(numbers) / (3 * n);
        steps_ = Small::Map(numbers.data(), n, count);
        changes_ = Small::Map(numbers.data() + n * count, n, count);
        midpoints_ = Small::Map(numbers.data() + 2 * n * count, n, count);
    }
}

}  // namespace phisd::secant
