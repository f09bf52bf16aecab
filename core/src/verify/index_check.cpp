#include "verify/index_check.hpp"

namespace phisd {

namespace {

/// Up to this size a dense decomposition costs no more than iterating.
constexpr Index check_dense_size = 100;

/// Residuals are reduced until eigenvalues are good to the square of this.
constexpr double root_of_accuracy = 1e-3;

/// The probe shows that no untracked eigenvalue lies below this share of the first positive one.
constexpr double probe_level = 0.99;

/// A probe of uniform entries whose residual has fallen to this has missed such an eigenvalue with
/// a probability below 1.5 times this; see `probe`.
constexpr double probe_residual = 1e-4;

/// The block grows no further than this beyond the index, nor past this many numbers (2 GB in all).
constexpr Index most_extra_modes = 256;
constexpr Index most_block_entries = 40'000'000;

/// A declared symmetry is believed while its curvature is under this share of the softest other.
constexpr double symmetry_share = 0.1;

struct IndexCheck {
    const Point& point;
    Hessian& hessian;
    const Preconditioner& metric;
    Modes& modes;
    DeflatedCg& cg;
    const CheckOptions& options;

    Space& space = hessian.space;
    Vector rest = Vector(space.size());
    SmallVector symmetry_curvatures;
    Index needed = 0;  ///< At least this many pairs must be accurate.

    Spectrum run() {
        begin();
        while (true) {
            modes.refine(
                &metric, [this](Index i) { return goal(i); }, most_iterations());
            // A Ritz value is never below its eigenvalue, so a negative one needs no more proof.
            const bool enough = options.stop_if_index_too_high && modes.count() > options.index &&
                                modes.values()[options.index] < -hessian.noise;
            if (!enough && !holds_positive_value() && widen()) {
                continue;
            }
            if (!newton_step_outside_modes() && holds_positive_value() && widen(cg.direction())) {
                continue;
            }
            Spectrum spectrum =
                bound_eigenvalues(point, hessian, modes, rest, {cg.right_side(), cg.scratch()});
            if (distrusts_a_symmetry(spectrum)) {
                begin();
                continue;
            }
            if ((options.stop_if_improvable && spectrum.improvable()) ||
                (options.stop_if_index_too_high &&
                 spectrum.count(Sign::negative) > options.index)) {
                return spectrum;
            }
            if (spectrum.count(Sign::positive) == 0 && spectrum.near() && widen()) {
                continue;
            }
            const DeflatedCg::Outcome outcome = probe(spectrum);
            if (outcome == DeflatedCg::Outcome::negative_curvature && widen(cg.direction())) {
                continue;
            }
            spectrum.complete = outcome == DeflatedCg::Outcome::converged;
            return with_vectors(std::move(spectrum));
        }
    }

    void begin() {
        hessian.move_to(point.x);
        modes.select(std::max(options.index + 1, modes.count()), check_dense_size);
    }

    /// Enough for conjugate gradients with no preconditioner, and for the rounding in them.
    [[nodiscard]] Index most_iterations() const {
        return std::min<Index>(1000 + 10 * space.total(), 50000);
    }

    [[nodiscard]] Index first_positive() const {
        return (modes.values().array() <= hessian.noise).count();
    }

    [[nodiscard]] bool holds_positive_value() const { return first_positive() < modes.count(); }

    [[nodiscard]] double goal(Index i) const {
        const SmallVector& values = modes.values();
        const double size = std::max(std::abs(values[i]), hessian.noise);
        const Index guard = std::max(first_positive(), needed - 1);
        if (i > guard || guard == modes.count()) {
            // It is not reported, or not before the block has grown.
            return 0.3 * size;
        }
        return root_of_accuracy * std::sqrt(size * std::max(size, values[guard] - values[i]));
    }

    /// By one vector if there is a guess, and else by half.
    bool widen(In guess = {}) {
        const Index count = modes.count();
        const Index limit =
            options.index + 2 + std::min(most_extra_modes, most_block_entries / space.total());
        if (count >= (modes.exact() ? hessian.room() : std::min(limit, hessian.room()))) {
            return false;
        }
        // Tracked values that have proved to be zero modes must not pass for the guard.
        needed = guess.empty() && holds_positive_value() ? count + 1 : needed;
        modes.widen(count + (guess.empty() ? 1 + count / 2 : 1), guess);
        return true;
    }

    /// Returns false on meeting negative curvature.
    bool newton_step_outside_modes() {
        constexpr double rough = 0.1;
        const Out right_side = cg.right_side();
        space.scale(-1, point.gradient, right_side);
        project_out(space, hessian.locked.vectors(), right_side);
        project_out(space, modes.vectors(), right_side);
        const DeflatedCg::Task task{
            .pivots = SmallVector::Constant(modes.count(), infinity),
            .amplitudes = SmallVector::Zero(modes.count()),
            .tolerance = std::max(rough * space.norm(right_side), epsilon * point.gradient_norm),
            .most_iterations = most_iterations()};
        return cg.solve(modes.pairs(), metric, task, rest) !=
               DeflatedCg::Outcome::negative_curvature;
    }

    /// Off a critical point a true symmetry has a curvature of |g| over the radius of its orbit.
    bool distrusts_a_symmetry(const Spectrum& spectrum) {
        symmetry_curvatures = hessian.diagonalize_symmetries();
        const double softest = std::min(hessian.norm, spectrum.softest());
        const double limit = symmetry_share * softest + hessian.noise +
                             4 * point.gradient_norm / hessian.objective.problem.length();
        if ((symmetry_curvatures.array().abs() <= limit).all()) {
            return false;
        }
        hessian.symmetry_limit = limit;
        return true;
    }

    /// Runs conjugate gradients on H - level, outside the modes, from a fresh random vector b.
    /// While no negative curvature turns up, the residual's part along any direction u that has it
    /// cannot shrink. So the residual stays above |u'b|, which is of order one, whatever the
    /// metric.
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
        const Out b = cg.right_side();
        modes.randomize(b);
        if (const Geometry& geometry = hessian.objective.geometry; geometry.has_mass()) {
            // 3 b'Bb is near the trace of B, so now u'Bb is of order one for every unit vector u.
            space.scale(std::sqrt(3.0) * space.norm(b), b, b);
            geometry.solve_mass(b);
        }
        const SmallVector pivots = modes.values().array() - level;
        const SmallVector along = gram(space, inputs(modes.vectors()), inputs(b));
        const DeflatedCg::Task task{.pivots = pivots,
                                    .amplitudes = along.cwiseQuotient(pivots),
                                    .shift = level,
                                    .tolerance = probe_residual,
                                    .most_iterations = most_iterations()};
        return cg.solve(modes.pairs(), metric, task, {});
    }

    /// Cuts the list after the last eigenvalue that matters, and merges the declared zero modes in.
    Spectrum with_vectors(Spectrum spectrum) {
        auto& found = spectrum.eigenvalues;
        while (found.size() > 1 && found.back().sign == Sign::positive &&
               found[found.size() - 2].sign == Sign::positive) {
            found.pop_back();
        }
        const std::vector<const double*> vectors =
            inputs(modes.vectors().columns(0, std::ssize(found)), hessian.locked.vectors());
        for (Index j = -hessian.constraints(); j < symmetry_curvatures.size(); ++j) {
            const double value = j < 0 ? 0 : symmetry_curvatures[j];
            found.push_back({value, std::abs(value) + hessian.noise, 0, Sign::declared_zero});
        }
        const auto order =
            argsort(std::ssize(found), std::less(), [&](Index i) { return found[i].value; });
        const std::vector<Spectrum::Eigenvalue> unsorted = found;
        spectrum.modes = Columns(space.size(), std::ssize(found));
        for (Index j = 0; j < std::ssize(found); ++j) {
            found[j] = unsorted[order[j]];
            space.copy(In(vectors[order[j]], space.size()), spectrum.modes.col(j));
        }
        return spectrum;
    }
};

}  // namespace

Spectrum check_index(const Point& point, Hessian& hessian, const Preconditioner& m, Modes& modes,
                     DeflatedCg& cg, const CheckOptions& options) {
    return IndexCheck{point, hessian, m, modes, cg, options}.run();
}

Spectrum check_index(Problem& problem, Metric& metric, In x, const CheckOptions& options,
                     std::uint64_t seed) {
    Objective objective(problem);
    Vector gradient(x.size());
    if (objective.gradient(x, gradient) != Evaluation::ok) {
        throw BadInput("problem " + problem.traits().name + " has no gradient at this point");
    }
    metric.update(x, {options.index});
    Hessian hessian(objective);
    RandomVectors random{seed};
    Modes modes(hessian, random);
    DeflatedCg cg(hessian);
    return check_index({x, gradient, objective.space.norm(gradient)}, hessian,
                       objective.preconditioner(metric), modes, cg, options);
}

}  // namespace phisd
