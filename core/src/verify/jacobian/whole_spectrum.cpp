// The check of a small system, from its whole Jacobian. Errors are kept entry by entry and the
// matrix is balanced, so that unlike units and fast variables cast no doubt on the slow ones.
#include "solvers/schur_modes.hpp"
#include "verify/jacobian/jacobian_check.hpp"
#include "verify/jacobian/pseudospectrum.hpp"

namespace phisd {

namespace {

/// A Newton step that is this many times what rounding could make it is no accident.
constexpr double significant_step = 100;

/// The e for which every matrix within these bounds is diag(e) F, with F of norm at most 1.
SmallVector row_bounds(const Small& bounds) {
    const SmallVector norms = bounds.rowwise().norm();
    const Small f =
        norms.cwiseMax(std::numeric_limits<double>::min()).cwiseInverse().asDiagonal() * bounds;
    const double schur_test = f.rowwise().sum().maxCoeff() * f.colwise().sum().maxCoeff();
    return std::sqrt(std::min(schur_test, f.squaredNorm())) * norms;
}

class WholeCheck {
public:
    WholeCheck(const Point& point, Hessian& jacobian, const JacobianErrors& errors)
        : point_(point), jacobian_(jacobian), errors_(errors), dense_(jacobian) {}

    std::optional<Spectrum> bound(double shift) {
        const LuFactors lu(dense_.matrix + shift * Small::Identity(size_, size_));
        const auto steps = newton_steps(point_, jacobian_, errors_, [&](In b, Out step) {
            const Small along = lu.solve(gram(space_, inputs(dense_.axes()), inputs(b)));
            SmallVector::Map(step.data(), space_.size()) = dense_.basis * along;
        });
        if (!steps) {
            return std::nullopt;
        }
        const Small drift = change_over(steps->step);
        const Small bounds =
            product_errors_ + newton_steps_covered * (drift + change_over(steps->uncertainty));
        scales_ = balancing(dense_.matrix.cwiseAbs() + bounds);
        schur_ = checked_schur(balanced(dense_.matrix));
        const SmallVector rows = row_bounds(balanced(bounds)).array() + shift +
                                 product_roundings * epsilon * schur_.form.norm() +
                                 uniform_error() * scales_.maxCoeff() / scales_.minCoeff();
        Spectrum spectrum = begin_spectrum(jacobian_, *steps);
        spectrum.complete = true;
        const double most = rows.maxCoeff();
        list_eigenvalues(rows, most > 0 ? row_bounds(balanced(drift)).maxCoeff() / most : 0,
                         spectrum);
        spectrum.modes = schur_vectors(std::ssize(spectrum.eigenvalues));
        return spectrum;
    }

    /// Whether the step is long beyond doubt, as it is down an asymptote. Each equation is held to
    /// its own rounding, since that of all could hide one that has faded.
    [[nodiscard]] bool is_surely_far(const Spectrum& plain) const {
        if (plain.near() || !is_in_axes()) {
            return false;
        }
        const SmallVector sizes =
            as_small(point_.x).cwiseAbs().array() + jacobian_.objective.problem.length();
        const SmallVector errors =
            product_roundings * epsilon * (dense_.matrix.cwiseAbs() * sizes).array() +
            jacobian_.gradient_noise.level();
        const Small inverse = LuFactors(dense_.matrix).solve(Small::Identity(size_, size_));
        return plain.newton_step > significant_step * (inverse.cwiseAbs() * errors).norm();
    }

private:
    [[nodiscard]] bool is_in_axes() const {
        return jacobian_.objective.flat() && jacobian_.locked.count == 0;
    }

    [[nodiscard]] Small balanced(const Small& matrix) const {
        return scales_.cwiseInverse().asDiagonal() * matrix * scales_.asDiagonal();
    }

    /// Halving the difference step changes an entry by most of its truncation error.
    Small measure_product_errors() {
        const Small sizes = dense_.matrix.cwiseAbs();
        Small bounds = product_roundings * epsilon * sizes;
        if (jacobian_.inexact()) {
            Problem& problem = jacobian_.objective.problem;
            const double step = problem.difference_step();
            problem.set_difference_step(step / 2);
            bounds += 2 * (DenseOperator(jacobian_).matrix - dense_.matrix).cwiseAbs();
            problem.set_difference_step(step);
            if (is_in_axes()) {
                const SmallVector moved = as_small(point_.x).cwiseAbs() / (step * problem.length());
                bounds.colwise() += epsilon * sizes * moved;
            }
        }
        return bounds;
    }

    /// What is known only in norm.
    [[nodiscard]] double uniform_error() const {
        const bool noisy = jacobian_.inexact() && jacobian_.gradient_noise.level() > 0;
        return errors_.structural() + (noisy || !is_in_axes() ? jacobian_.noise : 0);
    }

    Small change_over(In step) {
        const Small images = dense_.basis * dense_.matrix;
        const Columns change = change_of_images(point_, jacobian_, step, dense_.axes(),
                                                {images.data(), images.rows(), images.cols()});
        return gram(space_, inputs(dense_.axes()), inputs(change.view())).cwiseAbs();
    }

    Pseudospectrum ordered_pseudospectrum(Index count, const SmallVector& rows) {
        schur_.order(count);
        return {schur_, (schur_.vectors.transpose() * rows.asDiagonal()).cast<Complex>()};
    }

    /// Through the first that is surely stable.
    void list_eigenvalues(const SmallVector& rows, double drift_share, Spectrum& spectrum) {
        const Index unstable = (schur_.form.diagonal().array() <= 0).count();
        Pseudospectrum region = ordered_pseudospectrum(unstable + 1, rows);
        const std::optional<Complex> crossing = region.point_on_axis();
        Index culprit = -1;
        if (crossing) {
            region = ordered_pseudospectrum(size_, rows);
            const auto distance = [&](Index i) { return std::abs(schur_.value(i) - *crossing); };
            culprit = argsort(size_, std::less(), distance).front();
        }
        for (Index i = 0, negative = 0; i < size_; i = schur_.whole_pairs(i + 1)) {
            const double real = schur_.value(i).real();
            const double error = std::max(region.radius(i), i == culprit ? std::abs(real) : 0);
            const Sign sign = crossing && !(std::abs(real) > error) ? Sign::unsettled
                              : real < 0                            ? Sign::negative
                                                                    : Sign::positive;
            for (Index j = i; j < schur_.whole_pairs(i + 1); ++j) {
                spectrum.eigenvalues.push_back(
                    {real, error, drift_share * error, sign, 0, schur_.value(j).imag()});
                negative += real <= 0 ? 1 : 0;
            }
            if (sign == Sign::positive && i >= culprit && negative == unstable) {
                break;
            }
        }
    }

    /// Undoing the balance keeps the invariant subspaces, but not the angles.
    Columns schur_vectors(Index count) {
        const Small vectors = dense_.basis * scales_.asDiagonal() * schur_.vectors.leftCols(count);
        OrthonormalBasis modes;
        Vector v(space_.size());
        for (Index j = 0; j < count; ++j) {
            std::ranges::copy(vectors.col(j), v.begin());
            while (!modes.add(space_, v, epsilon)) {
                jacobian_.draw(v);
            }
        }
        return Columns(modes.vectors());
    }

    const Point& point_;
    Hessian& jacobian_;
    const JacobianErrors& errors_;
    Space& space_ = jacobian_.space;
    const DenseOperator dense_;
    const Index size_ = dense_.matrix.rows();
    const Small product_errors_ = measure_product_errors();
    SmallVector scales_;
    Schur schur_;
};

}  // namespace

Spectrum whole_spectrum(const Point& point, Hessian& jacobian, const JacobianErrors& errors) {
    if (jacobian.room() == 0) {
        return {.complete = true, .non_gradient = true};
    }
    WholeCheck check(point, jacobian, errors);
    const std::optional<Spectrum> plain = check.bound(0);
    if (plain && check.is_surely_far(*plain)) {
        return *plain;
    }
    return bound_with_least_shift(
        jacobian, errors, [&](double shift) { return shift > 0 ? check.bound(shift) : plain; });
}

}  // namespace phisd
