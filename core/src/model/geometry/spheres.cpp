// The state on one sphere, or each of its short vectors on a sphere of its own.
#include <phisd/core/status.hpp>

#include "linalg/algebra.hpp"
#include "model/geometry/mass_matrix.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

[[noreturn]] void refuse_to_normalise(const std::string& what, double norm) {
    throw BadInput(fmt::format("the start cannot be normalised: {} is {}", what,
                               norm == 0 ? "zero" : "too large"));
}

class OneSphere final : public WeightedSpace {
public:
    OneSphere(double radius, Mass mass) : WeightedSpace(std::move(mass)), radius_(radius) {}

    [[nodiscard]] Index codimension() const override { return 1; }
    [[nodiscard]] bool has_multipliers() const override { return true; }

    void move(Space& space, In x, double t, In v, Out out) const override {
        space.add(1, x, t, v, out);
        const double norm = space.norm(out);
        if (t == 0 && !std::isnormal(norm)) {
            refuse_to_normalise("it", norm);
        }
        space.scale(radius_ / norm, out, out);
    }

    void project(Space& space, In x, Block vectors) const override {
        const Small along = gram(space, inputs(x, vectors), inputs(x));
        subtract(space, inputs(x), along.bottomRows(vectors.cols).transpose() / along(0, 0),
                 vectors);
    }

    [[nodiscard]] Vector multipliers(Space& space, In x, In gradient) const override {
        const Small along = gram(space, inputs(x, gradient), inputs(x));
        return {along(1, 0) / along(0, 0)};
    }

    void add_curvature(Space& space, In x, In gradient, ConstBlock v,
                       Block products) const override {
        const double multiplier = multipliers(space, x, gradient)[0];
        for (Index j = 0; j < v.cols; ++j) {
            space.add(1, products.col(j), -multiplier, v.col(j), products.col(j));
        }
    }

private:
    double radius_;
};

class ManySpheres final : public WeightedSpace {
public:
    ManySpheres(Index count, Index length, double radius, Mass mass)
        : WeightedSpace(std::move(mass)), count_(count), length_(length), radius_(radius) {}

    [[nodiscard]] Index codimension() const override { return count_; }
    [[nodiscard]] bool has_multipliers() const override { return true; }

    void move(Space& space, In x, double t, In v, Out out) const override {
        space.add(1, x, t, v, out);
        for (Index i = 0; i < count_; ++i) {
            const double norm = std::sqrt(dot(i, out, out));
            if (t == 0 && !std::isnormal(norm)) {
                refuse_to_normalise(fmt::format("its vector {}, counted from 0,", i), norm);
            }
            for (double& entry : out.subspan(i * length_, length_)) {
                entry *= radius_ / norm;
            }
        }
    }

    void project(Space& /*space*/, In x, Block vectors) const override {
        for (Index j = 0; j < vectors.cols; ++j) {
            take_away(x, vectors.col(j), x, vectors.col(j));
        }
    }

    [[nodiscard]] Vector multipliers(Space& /*space*/, In x, In gradient) const override {
        Vector found(count_);
        for (Index i = 0; i < count_; ++i) {
            found[i] = dot(i, x, gradient) / dot(i, x, x);
        }
        return found;
    }

    void add_curvature(Space& /*space*/, In x, In gradient, ConstBlock v,
                       Block products) const override {
        for (Index j = 0; j < v.cols; ++j) {
            take_away(x, gradient, v.col(j), products.col(j));
        }
    }

private:
    [[nodiscard]] double dot(Index i, In a, In b) const {
        return std::inner_product(&a[i * length_], &a[i * length_] + length_, &b[i * length_], 0.0);
    }

    /// On each sphere, out -= (x.a / x.x) b. `out` may be `a`.
    void take_away(In x, In a, In b, Out out) const {
        const auto run = [&](auto length) {
            for (Index first = 0; first < count_ * length; first += length) {
                double along = 0;
                double square = 0;
                for (Index i = 0; i < length; ++i) {
                    along += x[first + i] * a[first + i];
                    square += x[first + i] * x[first + i];
                }
                for (Index i = 0; i < length; ++i) {
                    out[first + i] -= along / square * b[first + i];
                }
            }
        };
        length_ == 3 ? run(std::integral_constant<Index, 3>()) : run(length_);
    }

    Index count_;
    Index length_;
    double radius_;
};

bool is_constant_on_runs(const MassMatrix& mass, Index length) {
    const Vector& diagonal = mass.lumped();
    for (Index i = 0; i < std::ssize(diagonal); ++i) {
        if (std::abs(diagonal[i] - diagonal[i - i % length]) > 100 * epsilon * diagonal[i]) {
            return false;
        }
    }
    return mass.is_diagonal();
}

}  // namespace

std::shared_ptr<const Geometry> make_spheres(Index unknowns, Index length, double radius,
                                             Mass mass) {
    if (length < 2 || unknowns % length != 0) {
        throw BadInput(
            fmt::format("{} unknowns do not make vectors of length {} that could turn; a sphere "
                        "needs 2 or more",
                        unknowns, length));
    }
    if (length == unknowns) {
        return std::make_shared<OneSphere>(radius, std::move(mass));
    }
    if (mass && !is_constant_on_runs(*mass, length)) {
        throw BadInput(
            "with unit vectors the mass matrix must be diagonal, and the same for each entry of a "
            "vector; lump it");
    }
    return std::make_shared<ManySpheres>(unknowns / length, length, radius, std::move(mass));
}

}  // namespace phisd
