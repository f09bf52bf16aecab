#include "check/problem_under_test.hpp"

#include <cmath>

namespace phisd::check {

ProblemUnderTest::ProblemUnderTest(Problem& problem, const std::optional<Vector>& given,
                                   std::uint64_t seed)
    : problem_(&problem) {
    Vector centre = given.value_or(Vector(size()));
    if (!given && traits().has_start) {
        problem.start(seed, centre);
    }
    if (const double scale = traits().length > 0 ? traits().length : max_norm(centre); scale > 0) {
        length_ = scale;
    }
    // A state far from 0 may still have features of size 1, which differences must resolve.
    problem.set_length(traits().length > 0 ? length_ : std::min(length_, std::sqrt(length_)));
    read_constraints(centre);
    points_.push_back(beside(centre, 2 * seed + 100));
    if (given && !gradient()(*given).empty()) {
        points_.push_back(*given);
    }
    points_.push_back(beside(centre, 2 * seed + 101));
}

void ProblemUnderTest::read_constraints(In x) {
    if (traits().constraints == 0) {
        return;
    }
    Columns modes(size(), traits().most_zero_modes);
    problem_->zero_modes(x, modes.view());
    for (Index j = 0; j < traits().constraints; ++j) {
        const Vector mode = allowed(allowed(modes.col(j)));
        if (norm(mode) > agreement * norm(modes.col(j))) {
            constraints_.push_back(added(Vector(size()), 1 / norm(mode), mode));
        }
    }
}

Vector ProblemUnderTest::beside(const Vector& centre, std::uint64_t stream) const {
    constexpr double first_shift = 0.05;  // Of the length: enough to wake every term.
    constexpr int tries = 5;
    const Vector weights = random_weights(size(), stream);
    Vector g(size());
    double shift = first_shift * length_;
    for (int attempt = 0; attempt < tries; ++attempt, shift /= 10) {
        Vector outwards(weights);  // The domain's edge is most often at 0.
        for (Index i = 0; i < size(); ++i) {
            outwards[i] = std::copysign(weights[i], centre[i]);
        }
        for (const Vector& direction : {weights, outwards}) {
            Vector x = added(centre, shift, allowed(direction));
            if (problem_->gradient(x, g) == Evaluation::ok) {
                return x;
            }
        }
    }
    if (problem_->gradient(centre, g) == Evaluation::outside_domain) {
        throw BadInput(
            "problem " + traits().name +
            " is undefined where the checks begin; give a point in its domain with --x0");
    }
    return centre;
}

Vector ProblemUnderTest::allowed(In v) const {
    Vector rest(v.begin(), v.end());
    for (const Vector& constraint : constraints_) {
        rest = added(rest, -dot(constraint, rest), constraint);
    }
    return rest;
}

Map ProblemUnderTest::energy() const {
    return [this](In x) {
        const std::optional<double> value = problem_->energy(x);
        return value ? Vector{*value} : Vector{};
    };
}

Map ProblemUnderTest::gradient() const {
    return [this](In x) {
        Vector g(x.size());
        return problem_->gradient(x, g) == Evaluation::ok ? g : Vector{};
    };
}

BlockMap ProblemUnderTest::products(In x) const {
    problem_->linearize(x);
    return [this](ConstBlock v, Block out) { problem_->hessian_product(v, out); };
}

Map ProblemUnderTest::constrained(Map op) const {
    if (constraints_.empty()) {
        return op;
    }
    return [this, op = std::move(op)](In v) { return allowed(op(allowed(v))); };
}

Map product_with(const SparseView& matrix) {
    return [matrix](In v) {
        Vector out(v.size());
        for (Index i = 0; i < matrix.rows(); ++i) {
            for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
                out[i] += matrix.value[e] * v[matrix.column[e]];
            }
        }
        return out;
    };
}

}  // namespace phisd::check
