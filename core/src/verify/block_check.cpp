#include "verify/block_check.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// Up to this size a dense decomposition costs no more than iterating.
constexpr Index check_dense_size = 100;

/// So it does up to the first size, once the block has this many modes beyond the index, and one
/// for every so many unknowns.
constexpr Index most_dense_size = 2000;
constexpr Index many_extra_modes = 8;
constexpr Index dense_ratio = 64;

/// A value under this share of the Hessian's norm may be a zero mode, whatever the eigensolver
/// makes of it.
constexpr double flat_share_of_norm = 1e-10;

/// Residuals are reduced until eigenvalues are good to the square of this.
constexpr double root_of_accuracy = 1e-3;

/// The probe shows that no untracked eigenvalue lies below this share of the first positive one.
constexpr double probe_level = 0.99;

/// The block grows no further than this beyond the index, nor past this many numbers (2 GB in all).
constexpr Index most_extra_modes = 1024;
constexpr Index most_block_entries = 40'000'000;

/// Differences that are off by this share of an eigenvalue may have too short a step.
constexpr double rough_share = 0.01;

/// The problem's own Hessian is wrong if a mode's curvature is off by this share, beyond errors.
constexpr double mismatch_share = 0.1;

/// A value under this share of the higher terms in a difference is lost among them.
constexpr double negligible_share = 1e-6;

/// The eigensolver's part: a Ritz value is within its residual of an eigenvalue, and within the
/// block's squared residual over the gap to what lies outside the block.
double solver_error(const Modes& modes, Index i) {
    const Index last = modes.count() - 1;
    const double gap = modes.values()[last] - modes.residuals()[last] - modes.values()[i];
    const double residual = modes.residuals()[i];
    return gap > residual ? residual * residual / gap : residual;
}

struct BlockCheck {
    const Point& point;
    Hessian& hessian;
    const Preconditioner& metric;
    Modes& modes;
    DeflatedCg& cg;
    const CheckOptions& options;

    Space& space = hessian.space;
    Vector rest = Vector(space.size());
    Index needed = 0;  ///< At least this many pairs must be accurate.
    double flat_radius = 0;
    ProductDefects defects;
    bool rough_products = false;  ///< Then a stencil may have missed the noise by chance.
    bool looked_closer = false;

    // If the problem's own Hessian disagrees with its gradient.
    double mismatch = 0;
    bool opposite_sign = false;
    std::optional<Index> claimed_index;

    /// Empty if the problem's own Hessian has proved wrong.
    std::optional<Spectrum> run() {
        begin();
        defects = measure_defects(hessian, false);
        // What is known of noise may be from another state.
        if (hessian.gradient_noise.level() > 0 || !decomposition_predicts_a_product()) {
            looks_closer();
        }
        // An iteration would not converge on such products.
        if (!modes.exact() && !defects.fault(hessian, nullptr).empty()) {
            looks_closer();
            if (std::string fault = defects.fault(hessian, nullptr); !fault.empty()) {
                return refuse_products(std::move(fault));
            }
        }
        for (bool smooth = false;;) {
            Spectrum spectrum = lowest_modes();
            const NewtonSolver solve = [&](In b, Out step) { solve_signed(spectrum, b, step); };
            const std::string defect = defects.fault(hessian, &spectrum);
            const bool suspect = mismatch > 0 || !defect.empty() || !spectrum.fault.empty();
            if ((suspect || rough_products) && looks_closer()) {
                continue;
            }
            if (!defect.empty()) {
                return refuse_products(defect);
            }
            const auto curvatures = test_symmetries(point, hessian, spectrum, solve);
            if (!curvatures) {
                begin();
                continue;
            }
            spectrum.improvable =
                (spectrum.in_doubt() || spectrum.blunt()) && !is_at_noise(point, hessian);
            if (mismatch == 0 && options.stops_at(spectrum)) {
                return spectrum;
            }
            if (mismatch == 0 && spectrum.count(Sign::positive) == 0 && spectrum.near() &&
                widen()) {
                continue;
            }
            if (!smooth && spectrum.near()) {
                smooth = is_smooth(spectrum);
                if ((!smooth || spectrum.without_sign() > 0) && looks_closer()) {
                    smooth = false;
                    continue;
                }
            }
            if (mismatch > 0) {
                claimed_index = spectrum.count(Sign::negative);
                return std::nullopt;
            }
            const DeflatedCg::Outcome outcome = probe(spectrum);
            if (outcome == DeflatedCg::Outcome::negative_curvature && widen(rest)) {
                continue;
            }
            spectrum.complete = outcome == DeflatedCg::Outcome::converged;
            Spectrum whole =
                conclude_check(point, hessian, spectrum, modes.vectors(), *curvatures, solve);
            if (!whole.raises_flat_radius(flat_radius)) {
                return whole;
            }
        }
    }

    void begin() {
        hessian.move_to(point.x, point.gradient);
        modes.select(std::max(options.index + 1, modes.count()), check_dense_size);
    }

    /// Differences along the axes alone may miss a kink.
    bool decomposition_predicts_a_product() {
        if (!modes.exact() || !hessian.inexact()) {
            return true;
        }
        const Decomposition& whole = modes.whole();
        const ConstBlock vectors(whole.vectors.data(), space.size(), whole.values.size());
        Vector r(space.size());
        hessian.draw(r);
        hessian.apply_projected(r, rest);
        const SmallVector along = gram(space, inputs(vectors), inputs(r));
        subtract(space, inputs(vectors), along.cwiseProduct(whole.values), rest);
        return space.norm(rest) <= rough_share * rough_share * hessian.norm * space.norm(r);
    }

    /// Before anything is blamed on a kink or on the Hessian, or a mode is called flat: measures
    /// the noise and the products' defects in full. True, the first time, for the check to go round
    /// again.
    bool looks_closer() {
        if (std::exchange(looked_closer, true)) {
            return false;
        }
        const double before = hessian.gradient_noise.level();
        hessian.measure_noise();
        if (before > 0 || hessian.gradient_noise.level() > 0) {
            begin();
        }
        defects = measure_defects(hessian, true);
        return true;
    }

    std::optional<Spectrum> refuse_products(std::string fault) {
        mismatch = defects.skew;
        return hessian.inexact() ? std::optional(Spectrum{.fault = std::move(fault)})
                                 : std::nullopt;
    }

    bool is_smooth(Spectrum& spectrum) {
        const Smoothness found = test_smoothness(point, hessian, spectrum, modes.vectors());
        spectrum.fault = found.fault.empty() ? spectrum.fault : found.fault;
        // At a kink no Hessian agrees with the gradient.
        mismatch = spectrum.fault.empty() ? std::max(mismatch, found.mismatch) : 0;
        return found.jump == 0 && !found.rough && mismatch == 0 && spectrum.fault.empty();
    }

    /// Refines and widens the block until it holds a positive eigenvalue, and bounds them all.
    Spectrum lowest_modes() {
        while (true) {
            modes.refine(
                &metric, [this](Index i) { return goal(i); }, most_iterations());
            // A Ritz value is never below its eigenvalue, so a negative one needs no more proof.
            const bool enough = options.stop_if_index_too_high && modes.count() > options.index &&
                                modes.values()[options.index] < -hessian.noise;
            if (!enough && !holds_positive_value() && widen()) {
                continue;
            }
            if (!modes.exact() &&
                (modes.values().array().abs() <= flat_share_of_norm * hessian.norm).any()) {
                modes.select(modes.count(), check_dense_size);  // For fresh products.
            }
            if (!solves_for_rest()) {
                continue;
            }
            return bound_eigenvalues(point, hessian, estimates(), rest);
        }
    }

    /// Makes `rest` the Newton step outside the modes. False if that has widened the block.
    bool solves_for_rest() {
        const Scratch b(space);
        space.scale(-1, point.gradient, b.col(0));
        return solve_outside_modes(b.col(0), 0.1, rest) || !holds_positive_value() ||
               !widen(b.col(0));
    }

    /// Holds each mode against the gradient.
    ModeEstimates estimates() {
        const Index count = modes.count();
        ModeEstimates found{modes.vectors(),
                            modes.values(),
                            SmallVector(count),
                            Small::Constant(count, count + 1, std::numeric_limits<double>::max()),
                            SmallVector::Zero(count),
                            flat_radius};
        Stencil stencil(hessian.objective);
        mismatch = 0;
        for (Index i = 0; i < count; ++i) {
            const Curvature claimed{modes.values()[i], modes.product_error(i)};
            found.errors[i] = claimed.error + solver_error(modes, i);
            rough_products =
                rough_products ||
                (hessian.inexact() && claimed.error > rough_share * std::abs(claimed.value));
            const std::optional<Curvature> measured = measure_curvature(
                point, hessian, stencil, modes.vectors().col(i), modes.images().col(i), claimed);
            if (!measured) {
                continue;
            }
            found.slopes.row(i) = gram(space, inputs(modes.vectors(), rest), inputs(stencil.bend()))
                                      .cwiseAbs()
                                      .transpose();
            found.jumps[i] = measured->jump;
            const double off = std::abs(measured->value - claimed.value);
            const double excess = off - measured->error - measured->jump - claimed.error;
            if (hessian.inexact()) {
                found.errors[i] += excess > 0 ? off : 0;
                continue;
            }
            // Where it may be rounding, the problem's Hessian gives no sign that the gradient does
            // not.
            const double unconfirmed = off + measured->error;
            const double negligible = std::max(drifted_rounding(), negligible_share * unconfirmed);
            if (std::abs(claimed.value) < negligible) {
                found.errors[i] = std::max(found.errors[i], std::min(unconfirmed, negligible));
            }
            if (excess > mismatch_share * std::abs(claimed.value) + drifted_rounding()) {
                mismatch = std::max(mismatch, off);
                opposite_sign = opposite_sign || (measured->value * claimed.value < 0 &&
                                                  std::abs(claimed.value) > mismatch_share * off);
            }
        }
        return found;
    }

    /// Enough for conjugate gradients with no preconditioner, and for the rounding in them.
    [[nodiscard]] Index most_iterations() const {
        return std::min<Index>(1000 + 10 * space.total(), 50000);
    }

    /// The eigensolver updates its products and does not repeat them, so their rounding adds up.
    [[nodiscard]] double drifted_rounding() const { return 100 * hessian.rounding(); }

    [[nodiscard]] Index first_positive() const {
        return (modes.values().array() <=
                std::max(hessian.noise, flat_share_of_norm * hessian.norm))
            .count();
    }

    [[nodiscard]] bool holds_positive_value() const { return first_positive() < modes.count(); }

    [[nodiscard]] double goal(Index i) const {
        const SmallVector& values = modes.values();
        const double size = std::max(std::abs(values[i]), hessian.noise);
        const Index guard = std::max(first_positive(), needed - 1);
        if (i > guard || guard == modes.count()) {
            // It is not reported, or not before the block has grown. A zero mode is known as one
            // long before its residual is down to rounding.
            return std::max(0.3 * size,
                            root_of_accuracy * std::sqrt(hessian.rounding() * hessian.norm));
        }
        return std::max(
            drifted_rounding(),
            root_of_accuracy * std::sqrt(size * std::max(size, values[guard] - values[i])));
    }

    /// By one vector if there is a guess, and else by half; or doubled, if it is wide already.
    bool widen(In guess = {}) {
        const Index count = modes.count();
        const Index limit =
            options.index + 2 + std::min(most_extra_modes, most_block_entries / space.total());
        if (count >= (modes.exact() ? hessian.room() : std::min(limit, hessian.room()))) {
            return false;
        }
        // Tracked values that have proved to be zero modes must not pass for the guard.
        needed = guess.empty() && holds_positive_value() ? count + 1 : needed;
        const bool many = count >= options.index + many_extra_modes;
        if (many && space.total() <= most_dense_size && count * dense_ratio >= space.total()) {
            modes.allow_dense();
        }
        modes.widen(count + (guess.empty() ? 1 + count / (many ? 1 : 2) : 1), guess);
        return true;
    }

    /// Solves H step = b to that relative residual, and overwrites b. False if b is then a
    /// direction of negative curvature.
    bool solve_outside_modes(Out b, double accuracy, Out step) {
        if (modes.exact()) {
            const Index count = modes.whole().values.size() - modes.count();
            const ConstBlock others(modes.whole().vectors.rightCols(count).data(), space.size(),
                                    count);
            const SmallVector along = gram(space, inputs(others), inputs(b));
            const SmallVector curvatures = modes.whole().values.tail(count).cwiseAbs().cwiseMax(
                std::max(hessian.noise, std::numeric_limits<double>::min()));
            std::ranges::fill(step, 0.0);
            subtract(space, inputs(others), -along.cwiseQuotient(curvatures), step);
            return true;
        }
        const double whole = space.norm(b);
        project_out(space, hessian.locked.vectors(), b);
        project_out(space, modes.vectors(), b);
        const DeflatedCg::Task task{
            .pivots = SmallVector::Constant(modes.count(), infinity),
            .amplitudes = SmallVector::Zero(modes.count()),
            .tolerance = std::max(accuracy * space.norm(b), epsilon * whole),
            .most_iterations = most_iterations()};
        return cg.solve(modes.pairs(), metric, task, b, step) !=
               DeflatedCg::Outcome::negative_curvature;
    }

    void solve_signed(const Spectrum& spectrum, In b, Out step) {
        const Scratch copy(space);
        space.copy(b, copy.col(0));
        solve_outside_modes(copy.col(0), 0.03, step);
        SmallVector along = gram(space, inputs(modes.vectors()), inputs(b));
        for (Index i = 0; i < along.size(); ++i) {
            along[i] = spectrum.eigenvalues[i].has_sign() ? along[i] / modes.values()[i] : 0;
        }
        subtract(space, inputs(modes.vectors()), -along, step);
    }

    /// A direction of negative curvature is left in `rest`.
    DeflatedCg::Outcome probe(const Spectrum& spectrum) {
        const auto guard =
            std::ranges::find(spectrum.eigenvalues, Sign::positive, &Spectrum::Eigenvalue::sign);
        if (modes.count() == hessian.room()) {
            return DeflatedCg::Outcome::converged;
        }
        if (guard == spectrum.eigenvalues.end()) {
            return DeflatedCg::Outcome::exhausted;
        }
        if (modes.exact()) {
            return DeflatedCg::Outcome::converged;
        }
        const double level = std::max(probe_level * guard->value - guard->error, guard->value / 2);
        const Out b = rest;
        modes.randomize(b);
        weigh_probe(hessian.objective, b);
        const SmallVector pivots = modes.values().array() - level;
        const SmallVector along = gram(space, inputs(modes.vectors()), inputs(b));
        const DeflatedCg::Task task{.pivots = pivots,
                                    .amplitudes = along.cwiseQuotient(pivots),
                                    .shift = level,
                                    .tolerance = probe_residual,
                                    .most_iterations = most_iterations()};
        return cg.solve(modes.pairs(), metric, task, b, {});
    }
};

}  // namespace

Spectrum check_by_block(const Point& point, Hessian& hessian, const Preconditioner& m, Modes& modes,
                        DeflatedCg& cg, const CheckOptions& options) {
    BlockCheck first{point, hessian, m, modes, cg, options};
    if (std::optional<Spectrum> spectrum = first.run()) {
        return std::move(*spectrum);
    }
    // The gradient alone decides. A Hessian that is only rough changes nothing.
    hessian.by_differences = true;
    Spectrum spectrum =
        BlockCheck{point, hessian, m, modes, cg, {options.index, options.stop_if_improvable}}
            .run()
            .value_or(Spectrum());
    hessian.by_differences = false;
    const Index index = spectrum.count(Sign::negative);
    const std::string disagreement = fmt::format(
        "the problem's Hessian does not agree with its gradient: it is {} by about {:.2g}",
        first.claimed_index ? "off" : "not symmetric,", first.mismatch);
    if (spectrum.fault.empty() && spectrum.complete &&
        (first.opposite_sign || first.claimed_index.value_or(index) != index)) {
        spectrum.fault =
            fmt::format("{}, enough to change a sign; differences of the gradient give index {}",
                        disagreement, index);
        spectrum.complete = false;
    } else if (spectrum.fault.empty()) {
        spectrum.remark = disagreement + ", so the check took differences of the gradient";
    }
    return spectrum;
}

}  // namespace phisd
