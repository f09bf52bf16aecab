#include "search/secant/local_model.hpp"

#include "model/molecule/force_field.hpp"
#include "model/molecule/images.hpp"
#include "solvers/davidson.hpp"

#include <utility>

namespace phisd::secant {

namespace {

/// In lengths: the stride of a one-sided difference. Forces good to five digits keep two, and the
/// fit knows that a secant belongs to its midpoint.
constexpr double difference_stride = 2e-3;
/// Along a curve that stretches no bond it can be longer, which suits the noise of an SCF.
constexpr double internal_difference_stride = 5e-3;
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

/// Where nothing has been measured the model Hessian is taken this many times, since a step that is
/// too short costs less than one that is too long.
constexpr double model_scale = 1.6;

/// Beside the partial bonds in a first guess at the unstable mode, for when they are not it.
constexpr double gradient_share = 0.3;
constexpr double random_share = 0.1;

}  // namespace

LocalModel::LocalModel(Iterate& iterate, const Preconditioner& metric, RandomVectors& random,
                       bool internal)
    : iterate_(iterate),
      given_metric_(metric),
      metric_{metric.name,
              [this](ConstBlock b, Block out) {
                  if (coordinates_) {
                      std::ranges::copy(as_span(coordinates_->solve(as_small(b.flat()))), out.data);
                  } else {
                      given_metric_.solve(b, out);
                  }
              }},
      subspace(iterate.objective, metric_, [this](In v) { return stride(v); }),
      random_(random),
      internal_(internal) {}

void LocalModel::begin(Index kept, ConstBlock hessian) {
    std::vector<Vector> duals;
    for (Index i = 0; i < std::min(kept, modes().values.size()); ++i) {
        duals.push_back(subspace.dual(modes().vectors.col(i)));
    }
    anchored_ = true;
    if (internal_) {
        trail_.begin(iterate_.x(), iterate_.gradient());
        follow();
    } else {
        subspace.reset(iterate_.x());
        secants_.clear();
    }
    if (hessian.cols > 0) {
        learn_hessian(hessian);
    } else if (!internal_) {
        SmallVector first = subspace.absorb(iterate_.gradient());
        first = first.size() > 0 ? first : random_direction();
        if (first.size() == 0) {
            throw Breakdown();
        }
        product(first.normalized());
    }
    guesses_ = Small();
    for (const Vector& dual : duals) {
        guesses_ = appended(guesses_, subspace.absorb(dual));
    }
}

/// New coordinates at the iterate, in which all the secants are seen anew.
void LocalModel::follow() {
    coordinates_.emplace(objective_.problem.atoms(iterate_.x()));
    subspace.reset(iterate_.x());
    subspace.fill();
    if (subspace.dimension() == 0) {
        throw Breakdown();
    }
    model_hessian_.resize(subspace.dimension(), subspace.dimension());
    for (Index j = 0; j < subspace.dimension(); ++j) {
        const Vector axis = subspace.displacement(SmallVector::Unit(subspace.dimension(), j));
        model_hessian_.col(j) =
            model_scale *
            subspace.coordinates(as_span(coordinates_->model_product(as_small(axis))));
    }
    trail_.replay(*coordinates_, subspace, secants_);
}

/// As the secants that differences would give, so that it counts for less as the search moves on.
void LocalModel::learn_hessian(ConstBlock hessian) {
    subspace.fill();
    const Index n = subspace.dimension();
    for (Index j = 0; j < n; ++j) {
        const SmallVector axis = SmallVector::Unit(n, j);
        const double t = difference_stride * objective_.problem.length() / subspace.stride(axis);
        const SmallVector step = as_small(subspace.displacement(t * axis));
        const SmallVector change = Small::Map(hessian.data, hessian.rows, hessian.cols) * step;
        if (internal_) {
            trail_.add(as_span(as_small(iterate_.x()) + step),
                       as_span(as_small(iterate_.gradient()) + change));
        } else {
            secants_.learn(t * axis, subspace.coordinates(as_span(change)));
        }
    }
    if (internal_) {
        follow();
    }
}

void LocalModel::guess_direction(In direction) {
    Vector dual(direction.begin(), direction.end());
    if (!internal_ && given_metric_.apply) {
        given_metric_.apply(direction, dual);
    }
    guesses_ = appended(guesses_, internal_ ? subspace.position(direction) : subspace.absorb(dual));
}

// A force on a bond moves the rest of the structure out of its way.
void LocalModel::guess_bond(Index first, Index second) {
    const Atoms atoms = objective_.problem.atoms(iterate_.x());
    const SmallVector force = free_slopes(molecule::stretch_between(atoms, first, second), atoms);
    guesses_ = appended(guesses_, subspace.absorb(as_span(force)));
}

void LocalModel::guess_from_structure() {
    const Atoms atoms = objective_.problem.atoms(iterate_.x());
    const Index n = subspace.dimension();
    SmallVector guess =
        gradient_share * gradient().normalized() + random_share * random_direction().normalized();
    // Each joins with the sign that suits the stronger ones: one forms as the next breaks.
    std::vector<molecule::Primitive> bonds = molecule::partial_bonds(atoms);
    std::ranges::stable_sort(bonds, std::greater(), &molecule::Primitive::stiffness);
    SmallVector sum = SmallVector::Zero(n);
    for (const molecule::Primitive& bond : bonds) {
        const SmallVector along =
            subspace.coordinates(as_span(free_slopes(bond, atoms))).normalized();
        sum += (along.dot(sum) < 0 ? -1 : 1) * std::sqrt(bond.stiffness) * along;
    }
    guesses_ = appended(guesses_, guess + sum.normalized());
}

void LocalModel::fit() {
    if (internal_ && (!coordinates_ || !std::ranges::equal(subspace.anchor(), iterate_.x()))) {
        follow();
    }
    fit_ = secants_.fit(hessian_reach * objective_.problem.length(), model_hessian_);
    if (!std::isnormal(stiffness()) || !modes().values.allFinite()) {
        throw Breakdown();
    }
}

double LocalModel::stride(In displacement) const {
    return coordinates_ ? coordinates_->stride(as_small(displacement))
                        : objective_.space.max_norm(displacement);
}

void LocalModel::solve(In b, Out out) {
    metric_.solve(b, out);
    const SmallVector gains =
        modes().values.array().abs().max(preconditioner_floor * stiffness()).inverse() -
        1 / stiffness();
    const SmallVector along = modes().vectors.transpose() * subspace.coordinates(b);
    objective_.space.add(1 / stiffness(), out, 1,
                         subspace.displacement(modes().vectors * along.cwiseProduct(gains)), out);
}

double LocalModel::drift() const {
    Vector moved(iterate_.x().size());
    objective_.space.add(1, iterate_.x(), -1, subspace.anchor(), moved);
    return objective_.space.max_norm(moved);
}

In LocalModel::gradient_at_anchor() {
    return objective_.carried(iterate_.x(), subspace.anchor(), iterate_.gradient());
}

Vector LocalModel::moved(double t, In displacement) {
    Vector x(iterate_.x().size());
    if (coordinates_) {
        const SmallVector curved = coordinates_->move(t * as_small(displacement));
        objective_.space.add(1, as_span(curved), -1, iterate_.x(), x);
        subspace.allow(x);
        objective_.move(iterate_.x(), 1, x, x);
    } else {
        objective_.move(iterate_.x(), t,
                        objective_.carried(subspace.anchor(), iterate_.x(), displacement), x);
    }
    return x;
}

void LocalModel::carry_back(In x, Out gradient) {
    if (coordinates_) {
        objective_.space.copy(as_span(coordinates_->see(x, gradient).gradient), gradient);
    }
}

Evaluation LocalModel::try_step(double t, In displacement) {
    return iterate_.try_state(moved(t, displacement));
}

/// Returns the change of the gradient.
SmallVector LocalModel::learn_from_trial(const SmallVector& step) {
    SmallVector change;
    if (coordinates_) {
        trail_.add(iterate_.trial(), iterate_.trial_gradient());
        const auto seen = coordinates_->see(iterate_.trial(), iterate_.trial_gradient());
        change = subspace.coordinates(as_span(seen.gradient)) - gradient();
    } else {
        const SmallVector there = as_small(
            objective_.carried(iterate_.trial(), subspace.anchor(), iterate_.trial_gradient()));
        change = subspace.absorb(as_span(there - as_small(gradient_at_anchor())));
    }
    secants_.learn(step, change);
    return change;
}

SmallVector LocalModel::random_direction() {
    Vector noise(objective_.space.size());
    random_.next(objective_.space, noise);
    return subspace.absorb(noise);
}

SmallVector LocalModel::product(const SmallVector& direction) {
    const Vector along = subspace.displacement(direction);
    const double size = (internal_ ? internal_difference_stride : difference_stride) *
                        objective_.problem.length() / stride(along);
    Evaluation evaluation = Evaluation::ok;
    for (const double step : {size, -size}) {  // One side may be outside the domain.
        evaluation = try_step(step, along);
        if (evaluation == Evaluation::ok) {
            return learn_from_trial(step * direction) / step;
        }
    }
    throw Breakdown(evaluation);
}

SmallVector LocalModel::record_step(const SmallVector& step) {
    SmallVector change = learn_from_trial(step);
    secants_.move(step);
    trail_.advance();
    return change;
}

SmallVector LocalModel::probe(Index count, bool thorough) {
    const Small guesses = std::exchange(guesses_, {});
    return lowest_curvatures(guesses.cols() > 0
                                 ? guesses
                                 : modes().vectors.leftCols(std::min(count, modes().values.size())),
                             count, thorough);
}

SmallVector LocalModel::probe_hidden(Index count) {
    const Index negative = std::min<Index>((modes().values.array() < 0).count(), count - 1);
    return lowest_curvatures(modes().vectors.leftCols(negative), count, false);
}

/// The Ritz pairs come from products at this state alone, so they do not share the model's errors.
/// The model only preconditions them, and learns from every product.
SmallVector LocalModel::lowest_curvatures(const Small& guesses, Index count, bool thorough) {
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
    return ritz.values;
}

void LocalModel::archive(Archive& archive) {
    subspace.archive(archive);
    secants_.archive(archive);
    anchored_ = archive.loading() ? !subspace.anchor().empty() : anchored_;
    if (archive.has("secant.internal")) {
        archive("secant.anchored", anchored_);
        archive("secant.internal", internal_);
    } else {
        internal_ = false;
    }
    if (internal_) {
        trail_.archive(archive);
    }
}

}  // namespace phisd::secant
