// The states where some equations hold. Their Jacobian is dense, so they should be few.
#include <phisd/core/status.hpp>

#include "linalg/algebra.hpp"
#include "model/geometry/mass_matrix.hpp"

#include <deque>

namespace phisd {

namespace {

/// A state meets the equations if Newton's step is under the first share of its size; or under the
/// second, if their rounding keeps steps from helping.
constexpr double met_share = 1e-13;
constexpr double nearly_met_share = 1e-7;
constexpr int most_returning_steps = 60;

/// The Jacobian is differenced over this share of the length.
constexpr double curvature_step = 1e-4;

/// Unit normals are dependent if their Gram matrix has an eigenvalue under this.
constexpr double dependent_normals = 1e-13;

class LevelSet final : public WeightedSpace {
public:
    LevelSet(Equations equations, In start, Mass mass)
        : WeightedSpace(std::move(mass)), equations_(std::move(equations)) {
        Vector x(start.begin(), start.end());
        measure_length(start);
        require_return(x);
        measure_length(x);
        rank_ = frame(x).normals.cols();
        if (rank_ == 0) {
            throw BadInput("the constraint's Jacobian is zero where the start meets it");
        }
    }

    [[nodiscard]] Index codimension() const override { return rank_; }
    [[nodiscard]] bool has_multipliers() const override { return !equations_.projected; }
    [[nodiscard]] double projection_error() const override { return equations_.jacobian_error; }

    void move(Space& space, In x, double t, In v, Out out) const override {
        space.add(1, x, t, v, out);
        if (t == 0) {
            require_return(out);
        } else if (!return_to_set(out)) {
            std::ranges::fill(out, not_known);
        }
    }

    void project(Space& /*space*/, In x, Block vectors) const override {
        const Frame& at = frame(x);
        auto v = Small::Map(vectors.data, vectors.rows, vectors.cols);
        v -= at.normals * (at.rows.transpose() * v).eval();
    }

    [[nodiscard]] Vector multipliers(Space& /*space*/, In x, In gradient) const override {
        const Frame& at = frame(x);
        const SmallVector found = at.mixing * (at.rows.transpose() * as_small(gradient));
        return {found.begin(), found.end()};
    }

    void add_curvature(Space& space, In x, In gradient, ConstBlock v,
                       Block products) const override {
        for (Index j = 0; j < v.cols && has_multipliers(); ++j) {
            space.add(1, products.col(j), -1, as_span(turn(space, x, gradient, v.col(j), 1)),
                      products.col(j));
        }
    }

    /// Doubling the step changes a difference by three times its truncation error.
    [[nodiscard]] double curvature_error(Space& space, In x, In gradient, In v) const override {
        return has_multipliers() ? 2 * space.distance(as_span(turn(space, x, gradient, v, 1)),
                                                      as_span(turn(space, x, gradient, v, 2)))
                                 : 0;
    }

private:
    /// With the Jacobian J and the mass B: rows = J' mixing, and normals = inverse(B) rows, which
    /// are orthonormal.
    struct Frame {
        Vector x;
        SmallVector values;
        Small mixing;
        Small rows;
        Small normals;
        bool finite = false;
    };

    void measure_length(In x) {
        constexpr double least_length = 0.1;
        length_ = equations_.length > 0
                      ? equations_.length
                      : std::max(least_length, as_small(x).norm() / std::sqrt(x.size()));
    }

    /// A search goes to and fro between a state and a trial, so two are kept.
    const Frame& frame(In x) const {
        if (frames_.size() == 2 && std::ranges::equal(x, frames_[1].x)) {
            std::swap(frames_[0], frames_[1]);
        } else if (frames_.empty() || !std::ranges::equal(x, frames_[0].x)) {
            frames_.push_front(make_frame(x));
            frames_.resize(std::min<std::size_t>(frames_.size(), 2));
        }
        return frames_[0];
    }

    [[nodiscard]] Frame make_frame(In x) const {
        const auto [values, entries] = equations_.at(x);
        const Index n = std::ssize(x);
        const Index count = std::ssize(values);
        const auto jacobian = Small::Map(entries.data(), n, count);
        Frame made{
            {x.begin(), x.end()}, as_small(values), Small(count, 0), Small(n, 0), Small(n, 0)};
        made.finite = made.values.allFinite() && jacobian.allFinite();
        if (!made.finite) {
            return made;
        }
        Small normals = jacobian;
        solve_mass({normals.data(), n, count});
        const Small products = jacobian.transpose() * normals;
        const SmallVector units = products.diagonal().unaryExpr(
            [](double square) { return square > 0 ? 1 / std::sqrt(square) : 0; });
        const Decomposition parts = decompose(units.asDiagonal() * products * units.asDiagonal());
        const Index independent = (parts.values.array() > dependent_normals).count();
        const Index rank = rank_ > 0 ? std::min(rank_, independent) : independent;
        made.mixing = units.asDiagonal() * parts.vectors.rightCols(rank) *
                      parts.values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
        made.rows = jacobian * made.mixing;
        made.normals = normals * made.mixing;
        return made;
    }

    /// By the Gauss-Newton method, with halved steps. A state that meets them is left as it is.
    bool return_to_set(Out state) const {
        auto x = SmallVector::Map(state.data(), std::ssize(state));
        for (int done = 0; done < most_returning_steps; ++done) {
            const Frame at = frame(state);
            const SmallVector off = at.mixing.transpose() * at.values;
            const SmallVector step = at.normals * off;
            const double share =
                step.lpNorm<Eigen::Infinity>() / std::max(length_, x.lpNorm<Eigen::Infinity>());
            if (!at.finite || share <= met_share) {
                // What no step can change must be 0 already.
                return at.finite && is_consistent(at, length_ + x.norm());
            }
            const auto helps = [&](double t) {
                x = as_small(at.x) - t * step;
                const Frame& next = frame(state);
                return next.finite && (at.mixing.transpose() * next.values).norm() < off.norm();
            };
            double t = 1;
            while (!helps(t)) {
                if (t /= 2; t * share < nearly_met_share) {
                    x = as_small(at.x);
                    return share < nearly_met_share;
                }
            }
        }
        return false;
    }

    [[nodiscard]] bool is_consistent(const Frame& at, double size) const {
        if (at.mixing.cols() == at.values.size()) {
            return true;
        }
        const Vector entries = equations_.at(at.x).jacobian;
        const SmallVector slopes =
            Small::Map(entries.data(), std::ssize(at.x), at.values.size()).colwise().norm();
        return (at.values.array().abs() <= nearly_met_share * size * slopes.array()).all();
    }

    void require_return(Out x) const {
        if (!return_to_set(x)) {
            throw BadInput(
                "the start cannot be brought onto the constraint by Newton's method; give one that "
                "is nearer to it");
        }
    }

    /// The derivative along v of inverse(B) J' m, for the multipliers m at x.
    SmallVector turn(Space& space, In x, In gradient, In v, double stretch) const {
        const Index n = std::ssize(x);
        const double largest = space.max_norm(v);
        SmallVector change = SmallVector::Zero(n);
        if (largest == 0) {
            return change;
        }
        const SmallVector weights = as_small(multipliers(space, x, gradient));
        const double step = stretch * curvature_step * length_ / largest;
        for (const double t : {step, -step}) {
            const SmallVector beside = as_small(x) + t * as_small(v);
            const Vector entries = equations_.at(as_span(beside)).jacobian;
            change += Small::Map(entries.data(), n, weights.size()) * weights / (2 * t);
        }
        solve_mass({change.data(), n, 1});
        return change;
    }

    Equations equations_;
    double length_ = 1;
    Index rank_ = 0;
    mutable std::deque<Frame> frames_;
};

}  // namespace

std::shared_ptr<const Geometry> make_level_set(Equations equations, In start, Mass mass) {
    return std::make_shared<LevelSet>(std::move(equations), start, std::move(mass));
}

}  // namespace phisd
