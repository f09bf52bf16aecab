#include "secant/patch.hpp"

#include "snapshot.hpp"

#include <utility>

namespace phisd::secant {

namespace {

/// In lengths: the stride of a one-sided difference. Forces good to six digits keep three.
constexpr double difference_stride = 2e-4;
/// In lengths: the stride over which the Hessian may change by its own size.
constexpr double hessian_reach = 0.6;
/// A fit costs the cube of this.
constexpr Index most_secants = 200;

/// A mode is good enough when the curvature that its residual may yet remove is this share of its
/// own. A positive one has to be better, since it decides whether there is anything to climb.
constexpr double negative_accuracy = 1;
constexpr double positive_accuracy = 0.2;
constexpr double thorough_accuracy = 0.01;
/// In stiffnesses: the least curvature that preconditions a residual.
constexpr double preconditioner_floor = 0.1;
constexpr Index most_products_per_mode = 15;

}  // namespace

void Patch::anchor(Index kept) {
    std::vector<Vector> duals;
    for (Index i = 0; i < std::min(kept, modes().values.size()); ++i) {
        duals.push_back(subspace.dual(modes().vectors.col(i)));
    }
    if (anchored() && session_.options.refresh_rule() != Refresh::never) {
        session_.build_metric();
    }
    anchor_ = session_.x();
    LockedDirections locked(session_.problem);
    locked.declare(anchor_);
    subspace.reset(locked.basis());
    model_.clear();

    SmallVector first = subspace.absorb(session_.metric(), session_.gradient());
    first = first.size() > 0 ? first : random_direction();
    if (first.size() == 0) {
        throw Breakdown();
    }
    product(first.normalized());
    guesses_ = Small();
    for (const Vector& dual : duals) {
        guesses_ = appended(guesses_, subspace.absorb(session_.metric(), dual));
    }
}

void Patch::fit() {
    fit_ = model_.fit(hessian_reach * session_.problem.length());
    if (!std::isnormal(stiffness()) || !modes().values.allFinite()) {
        throw Breakdown();
    }
}

bool Patch::full() const { return model_.secants() > most_secants + 10 * session_.index; }

double Patch::drift() const {
    Vector moved(anchor_.size());
    session_.space.add(1, session_.x(), -1, anchor_, moved);
    return session_.space.max_norm(moved);
}

SmallVector Patch::random_direction() {
    Vector noise(session_.space.size());
    session_.modes.randomize(noise);
    return subspace.absorb(session_.metric(), noise);
}

SmallVector Patch::product(const SmallVector& direction) {
    const Vector along = subspace.displacement(direction);
    const double size =
        difference_stride * session_.problem.length() / session_.space.max_norm(along);
    Vector beside(along.size());
    Vector change(along.size());
    for (const double step : {size, -size}) {  // One side may be outside the domain.
        session_.space.add(1, session_.x(), step, along, beside);
        if (session_.problem.gradient(beside, change) == Evaluation::ok) {
            session_.space.add(1, change, -1, session_.gradient(), change);
            const SmallVector found = subspace.absorb(session_.metric(), change);
            model_.learn(step * direction, found);
            return found / step;
        }
    }
    throw Breakdown();
}

SmallVector Patch::record_step(const SmallVector& step, In next_gradient) {
    SmallVector change = subspace.absorb(session_.metric(), next_gradient);
    change -= gradient();
    model_.learn(step, change);
    model_.move(step);
    return change;
}

double Patch::probe(Index count, bool thorough) {
    const Small guesses = std::exchange(guesses_, {});
    return davidson(guesses.cols() > 0
                        ? guesses
                        : modes().vectors.leftCols(std::min(count, modes().values.size())),
                    count, thorough);
}

double Patch::probe_hidden(Index count) {
    const Index negative = std::min<Index>((modes().values.array() < 0).count(), count - 1);
    return davidson(modes().vectors.leftCols(negative), count, false);
}

/// The Ritz pairs come from products at this state alone, so they do not share the model's errors.
/// The model only preconditions them, and learns from every product.
double Patch::davidson(const Small& guesses, Index count, bool thorough) {
    Small basis;
    Small images;
    const auto add = [&](const SmallVector& direction) {
        constexpr double dependent = 1e-6;
        const Small old = padded(basis, subspace.dimension());
        SmallVector fresh = padded(direction, old.rows());
        for (int pass = 0; pass < 2; ++pass) {
            fresh -= old * (old.transpose() * fresh);
        }
        if (!(fresh.norm() > dependent * direction.norm())) {
            return false;
        }
        basis = appended(basis, fresh.normalized());
        images = appended(images, product(fresh.normalized()));
        return true;
    };
    for (Index i = 0; i < count; ++i) {
        if (!(i < guesses.cols() && add(guesses.col(i))) && !add(random_direction())) {
            throw Breakdown();
        }
    }
    while (true) {
        fit();
        basis = padded(basis, images.rows());
        const Decomposition ritz = decompose(basis.transpose() * images);
        bool grown = false;
        for (Index i = 0; i < count && !grown && basis.cols() < count * most_products_per_mode;
             ++i) {
            const double value = ritz.values[i];
            const SmallVector residual =
                images * ritz.vectors.col(i) - value * (basis * ritz.vectors.col(i));
            const SmallVector gaps =
                modes().values.array().abs().max(preconditioner_floor * stiffness()) +
                std::abs(value);
            const SmallVector correction =
                modes().vectors * (modes().vectors.transpose() * residual).cwiseQuotient(gaps);
            const double accuracy = value < 0  ? negative_accuracy
                                    : thorough ? thorough_accuracy
                                               : positive_accuracy;
            grown = residual.dot(correction) > accuracy * std::abs(value) && add(correction);
        }
        if (!grown) {
            return ritz.values[count - 1];
        }
    }
}

void Patch::save(Snapshot& snapshot) const {
    subspace.save(snapshot);
    model_.save(snapshot);
    put_vector(snapshot, "secant.anchor", anchor_);
}

void Patch::load(const Snapshot& snapshot) {
    subspace.load(snapshot);
    model_.load(snapshot);
    take_vector(snapshot, "secant.anchor", session_.space.size(), anchor_);
}

}  // namespace phisd::secant
