// The check of a large system. With its Schur vectors V and P = I - V V', the Jacobian is within
// their residual of (T, V'A P; 0, P A P). The resolvent of that takes one solve with P A P, and its
// action on random vectors stands in for the left eigenvectors, which products cannot give.
#include "solvers/gmres.hpp"
#include "solvers/schur_modes.hpp"
#include "verify/jacobian/jacobian_check.hpp"
#include "verify/jacobian/pseudospectrum.hpp"
#include "verify/jacobian/stability_probe.hpp"

namespace phisd {

namespace {

/// Residuals, as shares of the eigenvalue: the goal of a listed one, that of the others, and what
/// is too large to go by.
constexpr double listed_residual = 1e-9;
constexpr double unlisted_residual = 0.1;
constexpr double usable_residual = 1e-5;
/// The eigensolver's limit, and that where a dense decomposition can take over.
constexpr Index most_schur_iterations = 60;
constexpr Index quick_schur_iterations = 30;

/// This many times its images of two random vectors bound a matrix's norm, but once in 600 times.
constexpr Index resolvent_samples = 2;
constexpr double sample_margin = 30;
/// Such a vector has a part of order one along any direction, and a solve leaves this much of it.
constexpr double sample_residual = 0.05;

/// An eigenvalue's sensitivity is measured this share to its left, clear of any twin outside V.
constexpr double sampling_offset = 0.05;
constexpr double newton_residual = 1e-3;

/// The probe's line lies at this share of the last listed real part.
constexpr double stability_level = 0.5;
/// The check is given up when it has failed this often without finding a further eigenvalue.
constexpr Index most_vain_rounds = 2;

class PartialCheck {
public:
    PartialCheck(const Point& point, Hessian& jacobian, const JacobianErrors& errors,
                 const Preconditioner& metric)
        : point_(point), jacobian_(jacobian), errors_(errors), metric_(metric) {}

    Spectrum run(ConstBlock guesses, const CheckOptions& options, const PartialLimits& limits) {
        modes_.seed(Columns(guesses));
        for (Index count = options.index + 2;; count += std::max<Index>(2, count / 2)) {
            count = std::min(count, limits.most_modes);
            const bool found =
                find_modes(count, limits.persists ? most_schur_iterations : quick_schur_iterations);
            Spectrum spectrum{.non_gradient = true};
            const bool guarded = first_stable() < modes_.count() || count >= jacobian_.room();
            if (!found && !limits.persists && !(guarded && deflate() && known_.size() == listed_)) {
                return spectrum;
            }
            if ((guarded && concludes(options, limits.persists, spectrum)) ||
                vain_rounds_ >= most_vain_rounds || count == limits.most_modes) {
                return spectrum;
            }
        }
    }

private:
    /// False if a wider block might tell more.
    bool concludes(const CheckOptions& options, bool persists, Spectrum& spectrum) {
        const Index listed_before = listed_;
        if (!deflate()) {
            ++vain_rounds_;
            return false;
        }
        spectrum =
            bound_with_least_shift(jacobian_, errors_, [&](double shift) { return bound(shift); });
        if (spectrum.eigenvalues.empty()) {  // The linear systems could not be solved.
            spectrum.remaining = 0;
            ++vain_rounds_;
            return false;
        }
        spectrum.improvable = is_improvable(spectrum, point_, jacobian_);
        if (options.stops_at(spectrum) || !spectrum.near()) {
            return true;
        }
        const Spectrum::Eigenvalue& last = spectrum.eigenvalues.back();
        if (!persists && !(last.error < std::abs(last.value))) {
            return true;
        }
        if (last.sign != Sign::positive && known_.size() < jacobian_.room()) {
            settled_from_ = listed_;
            vain_rounds_ += std::isinf(last.error) ? 1 : 0;
            return false;
        }
        if (last.error > std::abs(last.value)) {
            spectrum.remark = "the last eigenvalue is too sensitive to be known beyond its side";
        }
        vain_rounds_ += listed_ > listed_before ? 0 : 1;
        spectrum.complete = probe();
        return spectrum.complete || !persists;
    }

    [[nodiscard]] Index first_stable() const {
        Index i = settled_from_;
        while (i < modes_.count() && modes_.value(i).real() <= 0) {
            ++i;
        }
        return i;
    }

    /// With its image, a missed direction spans a pair's plane.
    bool find_modes(Index count, Index most_iterations) {
        Columns guesses(space_.size(), missed_.empty() ? 0 : 2);
        if (!missed_.empty()) {
            space_.scale(1 / space_.norm(missed_), missed_, guesses.col(0));
            jacobian_.apply(guesses.col(0), guesses.col(1));
            missed_.clear();
        }
        const auto goal = [&](Index i) {
            return std::abs(modes_.value(i)) *
                   (i <= first_stable() ? listed_residual : unlisted_residual);
        };
        return modes_.iterate(count, &metric_, goal, most_iterations, guesses.view());
    }

    /// Chooses V. Far from normal, the first stable eigenvalue may be beyond any iteration, and is
    /// then left to the probe. False if an earlier one is.
    bool deflate() {
        const Index guard = first_stable();
        listed_ = modes_.schur().whole_pairs(guard + 1);
        const double size =
            std::max(std::abs(modes_.value(0)), std::abs(modes_.value(listed_ - 1)));
        const auto usable = [&](Index count) {
            return modes_.residuals().head(count).norm() <=
                   usable_residual * size + sample_margin * jacobian_.noise;
        };
        const Index count = usable(listed_) ? listed_ : std::min(guard, listed_);
        known_ = {modes_.schur().form.topLeftCorner(count, count)};
        Columns residuals(vectors());
        jacobian_.apply_projected(vectors(), residuals.view());
        subtract(space_, inputs(vectors()), known_.form, residuals.view());
        product_error_ = norm_of(residuals) + jacobian_.noise * std::sqrt(count + 1.0);
        return usable(count);
    }

    [[nodiscard]] ConstBlock vectors() const { return modes_.vectors().columns(0, known_.size()); }

    double norm_of(const Columns& block) {
        return std::sqrt(gram(space_, inputs(block.view()), inputs(block.view())).trace());
    }

    /// Solves P (A - z) y = P b, and returns V'(b - A y), the right side that is left for T - z.
    std::optional<Eigen::VectorXcd> eliminate(Complex z, In b, double tolerance, Columns& y) {
        Columns parts(space_.size(), z.imag() == 0 ? 1 : 2);
        y = parts;
        space_.copy(b, parts.col(0));
        if (!deflated_gmres(jacobian_, vectors(), -z, &metric_, parts.view(), y.view(),
                            {tolerance, most_check_iterations(space_)})
                 .converged) {
            return std::nullopt;
        }
        jacobian_.apply(y.view(), parts.view());
        space_.add(1, parts.col(0), -1, b, parts.col(0));
        const Small along = -gram(space_, inputs(vectors()), inputs(parts.view()));
        Eigen::VectorXcd rest = along.col(0).cast<Complex>();
        if (along.cols() == 2) {
            rest.imag() = along.col(1);
        }
        return rest;
    }

    void solve_shifted(double shift, In b, Out step) {
        Columns y;
        const auto rest = eliminate(-shift, b, newton_residual * space_.norm(b), y);
        if (!rest) {
            std::ranges::fill(step, not_known);
            return;
        }
        const Small shifted = known_.form + shift * Small::Identity(known_.size(), known_.size());
        space_.copy(y.col(0), step);
        subtract(space_, inputs(vectors()), -LuFactors(shifted).solve(rest->real()), step);
    }

    /// That of T, under errors of this norm in A, as it is near z. Empty if the rest of the
    /// spectrum may reach z.
    std::optional<Pseudospectrum> region_near(Complex z, double error) {
        Eigen::MatrixXcd g =
            Eigen::MatrixXcd::Identity(known_.size(), known_.size() + resolvent_samples);
        Vector b(space_.size());
        for (Index j = 0; j < resolvent_samples; ++j) {
            Columns y;
            jacobian_.draw(b);
            weigh_probe(jacobian_.objective, b);
            const auto rest = eliminate(z, b, sample_residual, y);
            if (!rest || !(sample_margin * error * norm_of(y) < 1)) {
                return std::nullopt;
            }
            g.col(known_.size() + j) = sample_margin * *rest;
        }
        return Pseudospectrum(known_, error * g);
    }

    /// Where the axis comes nearest to each eigenvalue.
    std::optional<Complex> point_on_axis(double error) {
        std::optional<Pseudospectrum> at_origin = region_near(0, error);
        if (!at_origin || at_origin->contains(0)) {
            return 0;
        }
        for (Index i = 0; i < known_.size(); ++i) {
            if (const Complex z(0, known_.value(i).imag()); z.imag() > 0) {
                if (auto region = region_near(z, error); !region || region->contains(z)) {
                    return z;
                }
            }
        }
        return std::nullopt;
    }

    double radius(Index i, double error) {
        if (i >= known_.size()) {
            return infinity;
        }
        const Complex value = known_.value(i);
        const double size = std::max(std::abs(value), std::abs(modes_.value(listed_ - 1)));
        auto region = region_near(value - sampling_offset * size, error);
        return region ? region->radius(i) : infinity;
    }

    std::optional<Spectrum> bound(double shift) {
        const auto steps = newton_steps(point_, jacobian_, errors_,
                                        [&](In b, Out step) { solve_shifted(shift, b, step); });
        if (!steps) {
            return std::nullopt;
        }
        const ConstBlock listed = modes_.vectors().columns(0, listed_);
        Columns images(listed);
        jacobian_.apply(listed, images.view());
        const auto change_over = [&](In step) {
            return norm_of(change_of_images(point_, jacobian_, step, listed, images.view()));
        };
        const double drift = change_over(steps->step);
        const double error = product_error_ + errors_.structural() + shift +
                             newton_steps_covered * (drift + change_over(steps->uncertainty));
        Spectrum spectrum = begin_spectrum(jacobian_, *steps);
        const std::optional<Complex> crossing = point_on_axis(error);
        const auto distance = [&](Index i) {
            return std::abs(modes_.value(i) - crossing.value_or(0));
        };
        const Index culprit = crossing ? argsort(listed_, std::less(), distance).front() : -1;
        for (Index i = 0; i < listed_; i = modes_.schur().whole_pairs(i + 1)) {
            const double real = modes_.value(i).real();
            const double bound = std::max(radius(i, error), i == culprit ? std::abs(real) : 0);
            const Sign sign = crossing && !(std::abs(real) > bound) ? Sign::unsettled
                              : real < 0                            ? Sign::negative
                                                                    : Sign::positive;
            const double moved = std::isfinite(bound) ? bound * drift / error : drift;
            for (Index j = i; j < modes_.schur().whole_pairs(i + 1); ++j) {
                spectrum.eigenvalues.push_back(
                    {real, bound, moved, sign, 0, modes_.value(j).imag()});
            }
        }
        spectrum.modes = Columns(listed);
        return spectrum;
    }

    bool probe() {
        missed_.resize(space_.size());
        const Complex guard = modes_.value(listed_ - 1);
        const double level = known_.size() == listed_ ? stability_level * guard.real() : 0;
        return probe_stability(jacobian_, metric_, vectors(), level, std::abs(guard), missed_);
    }

    const Point& point_;
    Hessian& jacobian_;
    const JacobianErrors& errors_;
    const Preconditioner& metric_;
    Space& space_ = jacobian_.space;
    SchurModes modes_{jacobian_};
    Index settled_from_ = 0;  ///< No earlier eigenvalue is surely stable.
    Index listed_ = 0;
    Index vain_rounds_ = 0;
    Vector missed_;             ///< What the last probe left.
    Schur known_;               ///< T
    double product_error_ = 0;  ///< With the residual of V.
};

}  // namespace

Spectrum partial_spectrum(const Point& point, Hessian& jacobian, const JacobianErrors& errors,
                          const Preconditioner& metric, ConstBlock guesses,
                          const CheckOptions& options, const PartialLimits& limits) {
    return PartialCheck(point, jacobian, errors, metric).run(guesses, options, limits);
}

}  // namespace phisd
