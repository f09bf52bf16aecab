#include "search/secant/local_model.hpp"

#include "solvers/davidson.hpp"

#include <utility>

namespace phisd::secant {

namespace {

/// In lengths: the stride of a one-sided difference. Forces good to five digits keep two, and the
/// fit knows that a secant belongs to its midpoint.
constexpr double difference_stride = 2e-3;
/// In lengths: the stride over which the Hessian may change by its own size.
constexpr double hessian_reach = 0.6;

/// A mode is good enough when the curvature that its residual may yet remove is this share of its
/// own. A positive one has to be better, since it decides whether there is anything to climb.
constexpr double negative_accuracy = 1;
constexpr double positive_accuracy = 0.2;
constexpr double thorough_accuracy = 0.01;
/// In stiffnesses: the least curvature that preconditions a residual.
constexpr double preconditioner_floor = 0.1;
constexpr Index most_products_per_mode = 15;

}  // namespace

void LocalModel::anchor(Index kept) {
    std::vector<Vector> duals;
    for (Index i = 0; i < std::min(kept, modes().values.size()); ++i) {
        duals.push_back(subspace.dual(modes().vectors.col(i)));
    }
    subspace.reset(iterate_.x());
    secants_.clear();

    SmallVector first = subspace.absorb(iterate_.gradient());
    first = first.size() > 0 ? first : random_direction();
    if (first.size() == 0) {
        throw Breakdown();
    }
    product(first.normalized());
    guesses_ = Small();
    for (const Vector& dual : duals) {
        guesses_ = appended(guesses_, subspace.absorb(dual));
    }
}

void LocalModel::fit() {
    fit_ = secants_.fit(hessian_reach * objective_.problem.length());
    if (!std::isnormal(stiffness()) || !modes().values.allFinite()) {
        throw Breakdown();
    }
}

double LocalModel::drift() const {
    Vector moved(iterate_.x().size());
    objective_.space.add(1, iterate_.x(), -1, subspace.anchor(), moved);
    return objective_.space.max_norm(moved);
}

In LocalModel::gradient_at_anchor() {
    return objective_.carried(iterate_.x(), subspace.anchor(), iterate_.gradient());
}

In LocalModel::trial_gradient_at_anchor() {
    return objective_.carried(iterate_.trial(), subspace.anchor(), iterate_.trial_gradient());
}

bool LocalModel::try_step(double t, In displacement) {
    const In v = objective_.carried(subspace.anchor(), iterate_.x(), displacement);
    return iterate_.try_step(iterate_.x(), t, v) == Evaluation::ok;
}

SmallVector LocalModel::random_direction() {
    Vector noise(objective_.space.size());
    random_.next(objective_.space, noise);
    return subspace.absorb(noise);
}

SmallVector LocalModel::product(const SmallVector& direction) {
    Space& space = objective_.space;
    const Vector along = subspace.displacement(direction);
    const double size = difference_stride * objective_.problem.length() / space.max_norm(along);
    Vector change(along.size());
    for (const double step : {size, -size}) {  // One side may be outside the domain.
        if (try_step(step, along)) {
            space.copy(trial_gradient_at_anchor(), change);
            space.add(1, change, -1, gradient_at_anchor(), change);
            const SmallVector found = subspace.absorb(change);
            secants_.learn(step * direction, found);
            return found / step;
        }
    }
    throw Breakdown();
}

SmallVector LocalModel::record_step(const SmallVector& step) {
    SmallVector change = subspace.absorb(trial_gradient_at_anchor());
    change -= gradient();
    secants_.learn(step, change);
    secants_.move(step);
    return change;
}

double LocalModel::probe(Index count, bool thorough) {
    const Small guesses = std::exchange(guesses_, {});
    return lowest_curvatures(guesses.cols() > 0
                                 ? guesses
                                 : modes().vectors.leftCols(std::min(count, modes().values.size())),
                             count, thorough);
}

double LocalModel::probe_hidden(Index count) {
    const Index negative = std::min<Index>((modes().values.array() < 0).count(), count - 1);
    return lowest_curvatures(modes().vectors.leftCols(negative), count, false);
}

/// The Ritz pairs come from products at this state alone, so they do not share the model's errors.
/// The model only preconditions them, and learns from every product.
double LocalModel::lowest_curvatures(const Small& guesses, Index count, bool thorough) {
    const auto precondition = [this](const SmallVector& residual, double value) -> SmallVector {
        const SmallVector gaps =
            modes().values.array().abs().max(preconditioner_floor * stiffness()) + std::abs(value);
        return modes().vectors * (modes().vectors.transpose() * residual).cwiseQuotient(gaps);
    };
    const double accuracy = thorough ? thorough_accuracy : positive_accuracy;
    const DavidsonProblem hessian{
        [this](const SmallVector& v) { return product(v); }, [this] { return random_direction(); },
        [this] { fit(); }, precondition,
        [=](double value) { return (value < 0 ? negative_accuracy : accuracy) * std::abs(value); }};
    const Decomposition ritz = davidson(hessian, guesses, count, count * most_products_per_mode);
    if (ritz.values.size() < count) {
        throw Breakdown();
    }
    return ritz.values[count - 1];
}

}  // namespace phisd::secant
