#include "search/dynamics/implicit_step.hpp"

#include "solvers/gmres.hpp"

namespace phisd {

namespace {

/// Up to the first size a dense Schur form costs less than iterating. So it does up to the second
/// once an iteration has failed, as it will if many eigenvalues have like real parts.
constexpr Index dense_step_size = 64;
constexpr Index most_dense_step_size = 500;
/// And at any size, with no more unknowns than this for each tracked mode.
constexpr Index unknowns_per_tracked_mode = 8;

/// Beyond the frame: one mode that shows whether the rest is stable, and one to speed it up.
constexpr Index schur_guards = 2;
/// A tracked mode's residual, as a share of its real part or of the second share of the tracked
/// values' spread. Far from normal, a rougher one could give the wrong sign.
constexpr double tracking_residual = 0.01;
constexpr double tracking_floor = 0.01;
constexpr Index most_tracking_iterations = 12;

/// With this many times its rate as the shift, a step doubles the distance along a wrong mode.
constexpr double repelling_shift = 2;
/// An eigenvalue within this many times the products' noise may be zero.
constexpr double singular_noise = 100;

/// The first radius, as a share of the problem's length in every unknown, and the shortest.
constexpr double first_dynamics_radius = 0.1;
constexpr double least_dynamics_radius = 1e-12;
/// A step that is longer than the radius by no more than this is scaled, and not solved again.
constexpr double scaled_excess = 1.5;
constexpr int most_shifts = 12;

/// Relative residuals: of a step, in which a stiff part of g must not hide the soft part; of its
/// error; and the most that is still of use.
constexpr double step_residual = 1e-4;
constexpr double error_residual = 0.03;
constexpr double useful_residual = 0.1;
constexpr Index most_step_iterations = 1000;

/// A step is judged by the next simplified Newton correction, as a share of itself (Deuflhard
/// 2004), which no scaling of the equations changes. It is rejected above the first share. The
/// radius halves above the second, and doubles below the third.
constexpr double rejected_correction = 1;
constexpr double poor_correction = 0.5;
constexpr double good_correction = 0.2;
/// When so many shorter steps have been no better, the cause may be noise.
constexpr int rejections_before_noise = 4;

/// An initial direction takes this share of the radius, for at most so many steps.
constexpr double direction_share = 0.7;
constexpr Index most_direction_steps = 16;

}  // namespace

bool ImplicitStep::is_dense() const {
    return fits_dense(space_, iteration_failed_ ? most_dense_step_size : dense_step_size);
}

double ImplicitStep::first_radius() const {
    return first_dynamics_radius * iterate_.objective.extent();
}

void ImplicitStep::reset() { state_ = {.radius = first_radius()}; }

void ImplicitStep::follow(const Lead& lead) {
    state_.direction = lead.direction;
    state_.climbs = lead.climb;
}

void ImplicitStep::linearize() {
    jacobian_.move_to(iterate_.x(), iterate_.gradient());
    // If all that is left of g lies along the symmetries, they are searched like any direction.
    const double along =
        gram(space_, inputs(jacobian_.symmetries()), inputs(iterate_.gradient())).norm();
    if (along > 0.99 * iterate_.gradient_norm()) {
        jacobian_.symmetry_limit = 0;
        jacobian_.move_to(iterate_.x(), iterate_.gradient());
    }
    measure_jacobian(jacobian_);
    if (directed()) {
        jacobian_.make_tangent(state_.direction);
        if (jacobian_.locked.add(space_, state_.direction)) {
            space_.copy(jacobian_.locked.vectors().col(jacobian_.locked.count - 1),
                        state_.direction);
        } else {
            state_.direction.clear();
        }
    }
}

void ImplicitStep::track(Index count) {
    dense_.reset();
    factored_shift_ = not_known;
    const auto goal = [&](Index i) {
        const double spread = std::abs(modes_.value(modes_.count() - 1) - modes_.value(0));
        const double size = std::max(std::abs(modes_.value(i).real()), tracking_floor * spread);
        return i + 1 < count ? tracking_residual * size : infinity;
    };
    const bool wide = fits_dense(space_, unknowns_per_tracked_mode * count);
    if (!is_dense() && !wide && !modes_.iterate(count, &metric_, goal, most_tracking_iterations)) {
        iteration_failed_ = true;
    }
    if (is_dense() || wide) {
        modes_.decompose(dense_.emplace(jacobian_), count);
    }
    state_.unstable = (modes_.schur().form.diagonal().array() < 0).count();
    if (modes_.count() > 0) {
        const Index guard = std::min(state_.unstable, modes_.count() - 1);
        estimates_ = {modes_.value(0).real(), std::abs(modes_.value(guard))};
    }
}

/// Returns the fastest rate at which the dynamics leave along a mode.
double ImplicitStep::choose_frame(Range range) {
    const Index led = directed() && state_.climbs ? 1 : 0;
    track(range.most + schur_guards);
    frame_ = std::clamp<Index>(std::clamp(state_.unstable + led, range.least, range.most) - led, 0,
                               modes_.count());
    double rate = 0;
    if (frame_ > 0) {
        rate = std::max(rate, modes_.value(frame_ - 1).real());
    }
    if (frame_ < modes_.count()) {
        rate = std::max(rate, -modes_.value(frame_).real());
    }
    // Reflecting one direction of a pair's plane makes it a saddle. The first turns least.
    return modes_.schur().splits_pair(frame_) ? std::abs(modes_.value(frame_)) : rate;
}

/// The least magnitude of a tracked eigenvalue, once it is shifted.
double ImplicitStep::softest(double shift) const {
    double least = modes_.count() > 0 ? infinity : shift;
    for (Index i = 0; i < modes_.count(); ++i) {
        least = std::min(least, std::abs(modes_.value(i) + (i < frame_ ? -shift : shift)));
    }
    return least;
}

bool ImplicitStep::solve(double shift, In b, double tolerance, Out s) {
    const ConstBlock frame = modes_.vectors().columns(0, frame_);
    if (dense_) {
        if (shift != std::exchange(factored_shift_, shift)) {
            const Small v = gram(space_, inputs(dense_->axes()), inputs(frame));
            factors_ = LuFactors(dense_->matrix + shift * (Small::Identity(v.rows(), v.rows()) -
                                                           2 * v * v.transpose()));
        }
        const Small along = factors_.solve(gram(space_, inputs(dense_->axes()), inputs(b)));
        SmallVector::Map(s.data(), space_.size()) = dense_->basis * along;
        return along.allFinite();
    }
    const LinearMap shifted = [&](ConstBlock v, Block out) {
        jacobian_.apply_projected(v, out);
        space_.add(1, out.col(0), shift, v.col(0), out.col(0));
        if (shift > 0) {
            subtract(space_, inputs(frame), 2 * shift * gram(space_, inputs(frame), inputs(v)),
                     out);
        }
    };
    const LinearMap preconditioner = [&](ConstBlock v, Block out) {
        metric_.solve(v, out);
        jacobian_.project(out);
    };
    Vector projected(b.begin(), b.end());
    jacobian_.project(projected);
    const double norm = space_.norm(projected);
    return gmres(space_, shifted, preconditioner, projected, s,
                 {tolerance * norm, most_step_iterations})
               .residual <= useful_residual * norm;
}

/// Returns the shift, or nothing if none gives a step.
std::optional<double> ImplicitStep::propose(double least_shift, bool damped, Out s) {
    const double radius = state_.radius;
    const double along = directed() ? direction_share * radius : 0;
    Vector b(space_.size());
    if (directed()) {
        jacobian_.apply(state_.direction, b);
    }
    space_.add(-along, b, -1, iterate_.gradient(), b);
    // At most this shift gives an explicit step to the radius.
    const double explicit_shift = space_.norm(b) / radius;
    double shift = std::max(least_shift, state_.shift / 4);
    if (softest(shift) <= singular_noise * jacobian_.noise) {
        shift = std::max(shift, explicit_shift);
    }
    for (int attempt = 1;; ++attempt) {
        const double length = solve(shift, b, step_residual, s) ? space_.norm(s) : infinity;
        if (length <= scaled_excess * radius ||
            ((damped || attempt == most_shifts) && length < infinity)) {
            break;
        }
        if (attempt == most_shifts) {
            return std::nullopt;
        }
        // The step's length goes as one over the softest shifted eigenvalue.
        shift = length < infinity ? shift + softest(shift) * (length / radius - 1)
                                  : std::max({4 * shift, softest(0), jacobian_.noise});
    }
    if (directed()) {
        space_.add(1, s, along, state_.direction, s);
    }
    if (const double length = space_.norm(s); length > radius) {
        space_.scale(radius / length, s, s);
    }
    return shift;
}

/// Of the trial state, which s has led to.
double ImplicitStep::model_error(double shift, In s) {
    Vector predicted(space_.size());
    Vector error(space_.size());
    jacobian_.apply(s, predicted);
    space_.add(1, predicted, 1, iterate_.gradient(), predicted);
    space_.add(
        1, iterate_.objective.carried(iterate_.trial(), iterate_.x(), iterate_.trial_gradient()),
        -1, predicted, error);
    if (space_.norm(error) <= 2 * jacobian_.gradient_error()) {
        return 0;
    }
    const double directed_share =
        directed() ? std::abs(space_.dot(state_.direction, error)) /
                         std::max(std::abs(space_.dot(state_.direction, predicted)),
                                  softest(shift) * space_.norm(s))
                   : 0;
    Vector correction(space_.size());
    return solve(shift, error, error_residual, correction)
               ? std::max(space_.norm(correction) / space_.norm(s), directed_share)
               : infinity;
}

void ImplicitStep::watch_direction() {
    const double slope = space_.dot(state_.direction, iterate_.gradient());
    const double last = std::exchange(state_.direction_slope, slope);
    // The first slope is from before the rest had relaxed.
    if (++state_.direction_steps == most_direction_steps ||
        (state_.direction_steps > 2 && slope * last < last * last)) {
        state_.direction.clear();
        modes_.seed({});
    }
}

std::optional<Failure> ImplicitStep::take(Range range, Taken& taken,
                                          const std::function<void(Out)>& confine) {
    linearize();
    const double wrong = choose_frame(range);
    const double rate = range.damped ? 0 : wrong;
    const double least_shift = repelling_shift * rate;
    Vector s(space_.size());
    Evaluation evaluation = Evaluation::ok;
    for (int rejections = 0; state_.radius > least_dynamics_radius * first_radius(); ++rejections) {
        const std::optional<double> shift = propose(least_shift, range.damped, s);
        if (!shift) {
            return Failure{Failure::Kind::cycle,
                           "the linear systems could not be solved with this metric"};
        }
        const double length = space_.norm(s);
        Vector moved(space_.size());
        iterate_.objective.move(iterate_.x(), 1, s, moved);
        if (confine) {
            confine(moved);
        }
        evaluation = iterate_.try_state(std::move(moved));
        if (evaluation == Evaluation::ok && rejections == rejections_before_noise) {
            jacobian_.measure_noise();
        }
        const double error = evaluation == Evaluation::ok ? model_error(*shift, s) : infinity;
        if (!(error <= rejected_correction)) {
            state_.radius = std::min(state_.radius, length) / 4;
            continue;
        }
        const bool limited = length > state_.radius / 2;
        taken = {length, space_.max_norm(s),
                 rate == 0 && !directed() && length < 0.99 * state_.radius &&
                     *shift <= error_residual * softest(0),
                 rate};
        state_.shift = limited && *shift > least_shift ? *shift : 0;
        state_.radius = error > poor_correction              ? length / 2
                        : error < good_correction && limited ? 2 * state_.radius
                                                             : state_.radius;
        iterate_.accept(length);
        if (directed()) {
            watch_direction();
        }
        return std::nullopt;
    }
    return dead_end(evaluation, iterate_.objective.problem);
}

void ImplicitStep::archive(Archive& archive) {
    Vector estimates = estimates_ ? Vector{estimates_->lowest, estimates_->guard} : Vector();
    archive("implicit.radius", state_.radius);
    archive("implicit.iteration_failed", iteration_failed_);
    archive("implicit.shift", state_.shift);
    archive("implicit.unstable", state_.unstable);
    archive.vector("implicit.direction", state_.direction);
    archive("implicit.climbs", state_.climbs);
    archive("implicit.direction_steps", state_.direction_steps);
    archive("implicit.direction_slope", state_.direction_slope);
    archive.numbers("implicit.estimates", estimates);
    if (estimates.size() == 2) {
        estimates_ = {estimates[0], estimates[1]};
    }
    require_intact(state_.unstable >= 0 && state_.unstable <= space_.total());
    modes_.archive(archive);
}

}  // namespace phisd
