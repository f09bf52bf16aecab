#include "verify/jacobian/jacobian_check.hpp"

#include "solvers/schur_modes.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// Up to the first size a dense decomposition takes a fraction of a second. Up to the second it
/// takes some seconds, and decides what the iteration could not, or would need a block for with one
/// vector in so many.
constexpr Index whole_jacobian_size = 200;
constexpr Index most_whole_jacobian_size = 1200;
constexpr Index unknowns_per_schur_vector = 32;

/// Otherwise the block grows no further than this beyond the index, nor past this many numbers
/// (2 GB with the iteration's subspace).
constexpr Index most_extra_schur_vectors = 64;
constexpr Index most_schur_entries = 16'000'000;

/// A declared symmetry is none if the Jacobian on it exceeds this share of the softest eigenvalue.
constexpr double symmetry_share_of_softest = 0.1;
/// The problem's own Jacobian is set aside if it is off by this share of the softest real part.
constexpr double wrong_jacobian_share = 1e-3;

bool decides(const Spectrum& spectrum) {
    return spectrum.without_sign() == 0 && (spectrum.complete || spectrum.improvable);
}

Spectrum free_spectrum(const Point& point, Hessian& jacobian, const JacobianErrors& errors,
                       const Preconditioner& metric, ConstBlock guesses,
                       const CheckOptions& options) {
    const Index total = jacobian.space.total();
    const bool may_be_whole = fits_dense(jacobian.space, most_whole_jacobian_size) ||
                              fits_dense(jacobian.space, 3 * options.index);
    const Index most =
        may_be_whole
            ? total / unknowns_per_schur_vector
            : options.index + 2 + std::min(most_extra_schur_vectors, most_schur_entries / total);
    if (!fits_dense(jacobian.space, whole_jacobian_size) && options.index + 2 <= most) {
        Spectrum partial = partial_spectrum(point, jacobian, errors, metric, guesses, options,
                                            {most, !may_be_whole});
        if (!may_be_whole || !partial.near() || partial.complete || options.stops_at(partial)) {
            return partial;
        }
    }
    Spectrum whole = whole_spectrum(point, jacobian, errors);
    whole.improvable = is_improvable(whole, point, jacobian);
    return whole;
}

void add_declared_modes(const Point& point, Hessian& jacobian, const JacobianErrors& errors,
                        Spectrum& spectrum) {
    // A state that drifts along a symmetry is a travelling wave, and no equilibrium.
    if (const double speed =
            gram(jacobian.space, inputs(jacobian.symmetries()), inputs(point.gradient)).norm();
        speed > errors.gradient) {
        spectrum.remaining += speed / spectrum.softest() / jacobian.objective.extent();
    }
    const Columns free = std::move(spectrum.modes);
    for (Index j = 0; j < jacobian.locked.count; ++j) {
        spectrum.eigenvalues.push_back(
            {0, errors.symmetry + jacobian.noise, 0, Sign::declared_zero});
    }
    spectrum.sort(jacobian.space, inputs(free.view(), jacobian.locked.vectors()));
}

}  // namespace

bool is_improvable(const Spectrum& spectrum, const Point& point, const Hessian& jacobian) {
    return (spectrum.in_doubt() || spectrum.blunt()) && !is_at_noise(point, jacobian) &&
           point.gradient_norm > jacobian.gradient_floor;
}

Spectrum check_jacobian(const Point& point, Hessian& jacobian, const Preconditioner& metric,
                        ConstBlock guesses, const CheckOptions& options) {
    for (double mismatch = 0;;) {
        jacobian.move_to(point.x, point.gradient);
        const JacobianErrors errors = measure_jacobian_errors(point, jacobian);
        Spectrum spectrum = free_spectrum(point, jacobian, errors, metric, guesses, options);
        if (jacobian.gradient_noise.level() == 0) {
            jacobian.objective.problem.set_difference_step(Problem::usual_difference_step);
        }
        const double softest = decides(spectrum) ? spectrum.softest() : 0;
        if (errors.mismatch > wrong_jacobian_share * softest) {
            mismatch = errors.mismatch;
            jacobian.by_differences = true;
            continue;
        }
        if (errors.symmetry > std::max(symmetry_share_of_softest * softest, jacobian.noise)) {
            jacobian.symmetry_limit = 0;
            continue;
        }
        if (std::exchange(jacobian.by_differences, false)) {
            spectrum.remark += fmt::format(
                "{}the problem's Jacobian is off by about {:.2g}, so the check took differences",
                spectrum.remark.empty() ? "" : "; ", mismatch);
        }
        if (std::string fault = curved_constraint_fault(point, jacobian); !fault.empty()) {
            spectrum.fault = std::move(fault);
            spectrum.complete = false;
        }
        add_declared_modes(point, jacobian, errors, spectrum);
        jacobian.space.workspace()->trim();
        return spectrum;
    }
}

}  // namespace phisd
