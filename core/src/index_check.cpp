#include "index_check.hpp"

#include "error_bounds.hpp"

#include <algorithm>
#include <numeric>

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

class IndexCheck {
public:
    IndexCheck(Session& session, Shortcuts shortcuts)
        : session_(session),
          modes_(session.modes),
          shortcuts_(shortcuts),
          rest_(session.space.size()) {}

    Spectrum run() {
        begin();
        while (true) {
            modes_.refine(
                &session_.metric(), [this](Index i) { return goal(i); }, most_iterations());
            // A Ritz value is never below its eigenvalue, so a negative one needs no more proof.
            const bool enough = shortcuts_.if_index_too_high && modes_.count() > session_.index &&
                                modes_.values()[session_.index] < -modes_.noise();
            if (!enough && !holds_positive_value() && widen()) {
                continue;
            }
            if (!newton_step_outside_modes() && holds_positive_value() &&
                widen(session_.inner.direction())) {
                continue;
            }
            Spectrum spectrum = bound_eigenvalues(session_, rest_);
            if (distrusts_a_symmetry(spectrum)) {
                begin();
                continue;
            }
            if ((shortcuts_.if_improvable && spectrum.improvable()) ||
                (shortcuts_.if_index_too_high && spectrum.count(Sign::negative) > session_.index)) {
                return spectrum;
            }
            if (spectrum.count(Sign::positive) == 0 && spectrum.near() && widen()) {
                continue;
            }
            const DeflatedCg::Outcome outcome = probe(spectrum);
            if (outcome == DeflatedCg::Outcome::negative_curvature &&
                widen(session_.inner.direction())) {
                continue;
            }
            spectrum.complete = outcome == DeflatedCg::Outcome::converged;
            return with_vectors(std::move(spectrum));
        }
    }

private:
    void begin() {
        session_.metric();
        modes_.move_to(session_.x());
        modes_.select(std::max(session_.index + 1, modes_.count()), check_dense_size);
    }

    /// Enough for conjugate gradients with no preconditioner, and for the rounding in them.
    [[nodiscard]] Index most_iterations() const {
        return std::min<Index>(1000 + 10 * session_.space.total(), 50000);
    }

    [[nodiscard]] Index first_positive() const {
        return (modes_.values().array() <= modes_.noise()).count();
    }

    [[nodiscard]] bool holds_positive_value() const { return first_positive() < modes_.count(); }

    [[nodiscard]] double goal(Index i) const {
        const SmallVector& values = modes_.values();
        const double size = std::max(std::abs(values[i]), modes_.noise());
        const Index guard = std::max(first_positive(), needed_ - 1);
        if (i > guard || guard == modes_.count()) {
            // It is not reported, or not before the block has grown.
            return 0.3 * size;
        }
        return root_of_accuracy * std::sqrt(size * std::max(size, values[guard] - values[i]));
    }

    /// By one vector if there is a guess, and else by half.
    bool widen(In guess = {}) {
        const Index count = modes_.count();
        const Index limit = session_.index + 2 +
                            std::min(most_extra_modes, most_block_entries / session_.space.total());
        if (count >= (modes_.exact() ? modes_.room() : std::min(limit, modes_.room()))) {
            return false;
        }
        // Tracked values that have proved to be zero modes must not pass for the guard.
        needed_ = guess.empty() && holds_positive_value() ? count + 1 : needed_;
        modes_.widen(count + (guess.empty() ? 1 + count / 2 : 1), guess);
        return true;
    }

    /// Returns false on meeting negative curvature.
    bool newton_step_outside_modes() {
        constexpr double rough = 0.1;
        const Out right_side = session_.inner.right_side();
        session_.space.scale(-1, session_.gradient(), right_side);
        project_out(session_.space, modes_.locked().basis(), right_side);
        project_out(session_.space, modes_.vectors(), right_side);
        const DeflatedCg::Task task{.pivots = SmallVector::Constant(modes_.count(), infinity),
                                    .amplitudes = SmallVector::Zero(modes_.count()),
                                    .tolerance = std::max(rough * session_.space.norm(right_side),
                                                          epsilon * session_.gradient_norm()),
                                    .most_iterations = most_iterations()};
        return session_.inner.solve(modes_, session_.metric(), task, rest_) !=
               DeflatedCg::Outcome::negative_curvature;
    }

    /// Off a critical point a true symmetry has a curvature of |g| over the radius of its orbit.
    bool distrusts_a_symmetry(const Spectrum& spectrum) {
        symmetry_curvatures_ = modes_.locked().diagonalize_symmetries();
        const double softest = std::min(modes_.hessian_norm(), spectrum.softest());
        const double limit = symmetry_share * softest + modes_.noise() +
                             4 * session_.gradient_norm() / session_.problem.length();
        if ((symmetry_curvatures_.array().abs() <= limit).all()) {
            return false;
        }
        modes_.distrust_symmetries(limit);
        return true;
    }

    /// Runs conjugate gradients on H - level, outside the modes, from a fresh random vector b.
    /// While no negative curvature turns up, the residual's part along any direction u that has it
    /// cannot shrink. So the residual stays above |u'b|, which is of order one, whatever the
    /// metric.
    DeflatedCg::Outcome probe(const Spectrum& spectrum) {
        const auto guard =
            std::ranges::find(spectrum.eigenvalues, Sign::positive, &Spectrum::Eigenvalue::sign);
        if (modes_.count() == modes_.room()) {
            return DeflatedCg::Outcome::converged;
        }
        if (guard == spectrum.eigenvalues.end()) {
            return DeflatedCg::Outcome::exhausted;
        }
        if (modes_.exact()) {
            return DeflatedCg::Outcome::converged;
        }
        const double level = std::max(probe_level * guard->value - guard->error, guard->value / 2);
        modes_.randomize(session_.inner.right_side());
        const SmallVector pivots = modes_.values().array() - level;
        const SmallVector along =
            gram(session_.space, inputs(modes_.vectors()), inputs(session_.inner.right_side()));
        const DeflatedCg::Task task{.pivots = pivots,
                                    .amplitudes = along.cwiseQuotient(pivots),
                                    .shift = level,
                                    .tolerance = probe_residual,
                                    .most_iterations = most_iterations()};
        return session_.inner.solve(modes_, session_.metric(), task, {});
    }

    /// Cuts the list after the last eigenvalue that matters, and merges the declared zero modes in.
    Spectrum with_vectors(Spectrum spectrum) {
        auto& found = spectrum.eigenvalues;
        while (found.size() > 1 && found.back().sign == Sign::positive &&
               found[found.size() - 2].sign == Sign::positive) {
            found.pop_back();
        }
        const LockedDirections& locked = modes_.locked();
        const std::vector<const double*> vectors =
            inputs(modes_.vectors().columns(0, std::ssize(found)), locked.basis());
        for (Index j = -locked.constraints(); j < symmetry_curvatures_.size(); ++j) {
            const double value = j < 0 ? 0 : symmetry_curvatures_[j];
            found.push_back({value, std::abs(value) + modes_.noise(), 0, Sign::declared_zero});
        }
        std::vector<Index> order(found.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, std::less(), [&](Index i) { return found[i].value; });
        const std::vector<Spectrum::Eigenvalue> unsorted = found;
        spectrum.modes = Columns(session_.space.size(), std::ssize(found));
        for (Index j = 0; j < std::ssize(found); ++j) {
            found[j] = unsorted[order[j]];
            session_.space.copy(In(vectors[order[j]], session_.space.size()),
                                spectrum.modes.col(j));
        }
        return spectrum;
    }

    Session& session_;
    Modes& modes_;
    Shortcuts shortcuts_;
    Vector rest_;
    SmallVector symmetry_curvatures_;
    Index needed_ = 0;  ///< At least this many pairs must be accurate.
};

}  // namespace

Spectrum check_index(Session& session, Shortcuts shortcuts) {
    const Counts before = session.counts();
    Spectrum spectrum = IndexCheck(session, shortcuts).run();
    session.charge_to_check(before);
    return spectrum;
}

}  // namespace phisd
