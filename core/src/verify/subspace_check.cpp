#include "verify/subspace_check.hpp"

namespace phisd {

namespace {

/// In lengths: the Hessian may change by its own size over the first distance, and its products are
/// kept over the second.
constexpr double hessian_range = 0.3;
constexpr double kept_range = 0.15;

/// Relative errors of the unstable modes' eigenvalues before the probe, and of those reported; and
/// the products that each mode may take for that.
constexpr double rough_accuracy = 0.3;
constexpr double reported_accuracy = 1e-4;
constexpr Index products_per_mode = 16;

/// The first probe's level, in units of the Hessian's norm: clear of zero modes, and no more.
constexpr double first_level = 1e-6;

/// Past this many products their algebra costs seconds for each.
constexpr Index most_products = 2000;

/// A mode with more than this share of its square outside the measured ones is measured.
constexpr double unmeasured_share = 0.2;

/// A mixture of the declared symmetries may have this share of the softest curvature, before each
/// is tested.
constexpr double mixture_share = 0.01;

}  // namespace

/// A direction that has been held against the gradient at the current state.
struct SubspaceCheck::Sample {
    Curvature curvature;
    Vector bend;  ///< Empty at the edge of the domain.
};

/// One check.
struct SubspaceCheck::Round {
    SubspaceCheck& check;
    const CheckOptions& options;

    const Point& point = check.point_;
    Hessian& hessian = check.hessian_;
    RitzSpace& known = check.known_;
    const Preconditioner& metric = check.metric_;
    Space& space = hessian.space;
    double age = 0;       ///< The relative change of H since the products were made.
    double surprise = 0;  ///< The most by which a measured curvature was not what they gave.
    double flat_radius = 0;
    bool has_changed_a_sign = false;
    std::optional<ProductDefects> defects;
    Decomposition ritz;
    Small measured;  ///< The samples' directions, which are orthonormal.
    std::vector<Sample> samples;
    Columns vectors;

    Spectrum run(ConstBlock guesses) {
        if (!keeps_products()) {
            begin(guesses);
        }
        for (Index count = options.index + 1;;) {
            measure();
            const bool complete = check.probed_level_ >= 0 || probe(first_level * hessian.norm);
            refine(count);
            if (std::string fault = suspected_defects().fault(hessian, nullptr); !fault.empty()) {
                return {.fault = std::move(fault)};
            }
            if (Spectrum rough = unmeasured_spectrum(); complete && options.stops_at(rough)) {
                return rough;
            }
            if (const Index negative = (ritz.values.array() < -doubt()).count();
                negative >= count) {
                refine(count = negative + 1);
            }
            Spectrum spectrum = measure_modes(count);
            // A Ritz pair that has joined the list may lack a sign only for want of refining.
            if (std::exchange(count, std::ssize(spectrum.eigenvalues)) <
                    std::ssize(spectrum.eigenvalues) &&
                spectrum.without_sign() > 0 && age == 0 && !known.full()) {
                continue;
            }
            const NewtonSolver solve = [&](In b, Out step) { solve_beyond(&spectrum, 0, b, step); };
            const std::optional<SmallVector> curvatures = symmetry_curvatures(spectrum, solve);
            if (!curvatures) {
                hessian.move_to(point.x, point.gradient);
                check.probed_level_ = -infinity;
                continue;
            }
            if (options.stops_at(spectrum)) {
                return spectrum;
            }
            if (spectrum.count(Sign::positive) == 0 && spectrum.near() && count < hessian.room() &&
                (count < known.size() || add_random())) {
                ++count;
                continue;
            }
            // A probe at zero does not count equal eigenvalues that lie within their errors of it.
            const Index size = known.size();
            const bool blurred = spectrum.without_sign() > 0 || has_changed_a_sign;
            spectrum.complete =
                complete && (!blurred || check.probed_level_ > spectrum.guard() / 4 ||
                             probe(spectrum.guard() / 2));
            if (known.size() > size) {
                continue;
            }
            test_assumptions(spectrum);
            Spectrum whole =
                conclude_check(point, hessian, spectrum, vectors.view(), *curvatures, solve);
            if (!whole.raises_flat_radius(flat_radius)) {
                return whole;
            }
        }
    }

    // ---- Products ----

    bool keeps_products() {
        hessian.move_to(point.x, point.gradient);
        if (check.anchor_.empty()) {
            return false;
        }
        Vector moved(point.x.size());
        space.add(1, point.x, -1, check.anchor_, moved);
        const double distance = space.max_norm(moved) / hessian.objective.problem.length();
        const bool kept = distance <= kept_range && known.reproject();
        age = kept ? distance / hessian_range : 0;
        if (distance == 0) {
            check.point_.gradient = check.base_;
        }
        return kept;
    }

    void begin(ConstBlock guesses) {
        check.anchor_.clear();
        known.clear();
        hessian.norm = hessian.gradient_floor = 0;
        hessian.measure_noise();
        const Vector& mean = hessian.gradient_noise.mean_gradient();
        check.base_ = mean.empty() ? Vector(point.gradient.begin(), point.gradient.end()) : mean;
        check.point_.gradient = check.base_;
        for (Index j = 0; j < guesses.cols; ++j) {
            known.add(guesses.col(j));
        }
        while (known.size() < std::max<Index>(options.index, 1) && add_random()) {
        }
        known.refine(
            metric, options.index, [](double value) { return rough_accuracy * std::abs(value); },
            products_per_mode * options.index);
        check.probed_level_ = -infinity;
        check.symmetry_image_ = image_of_symmetries();
        check.anchor_.assign(point.x.begin(), point.x.end());
    }

    bool add_random() {
        Vector direction(point.x.size());
        hessian.draw(direction);
        return known.add(direction);
    }

    /// Sets what `Hessian::measure` would.
    void measure() {
        hessian.norm = known.images_norm() / std::sqrt(std::max<Index>(known.size(), 1));
        hessian.gradient_floor =
            epsilon * hessian.norm * space.norm(point.x) + hessian.declared_error();
        hessian.noise = doubt();
    }

    /// The 2-norm of the error in the products. That of a random symmetric matrix is twice its
    /// Frobenius norm over the root of its size, and the skew part is as large.
    [[nodiscard]] double doubt() const {
        const double t = check.step() * hessian.objective.problem.length();
        return std::max(
            3 * known.skew() / std::sqrt(std::max<Index>(known.size(), 1)),
            (2 * hessian.gradient_noise.local_level() + hessian.gradient_rounding()) / t);
    }

    /// Four standard deviations of that error along one vector.
    [[nodiscard]] double doubt_along() const {
        return doubt() * std::min(1.0, 2 / std::sqrt(known.size()));
    }

    /// Until no eigenvalue below `level` is missing. False if that takes too many products.
    bool probe(double level) {
        const auto draw = [this](Out b) {
            hessian.draw(b);
            weigh_probe(hessian.objective, b);
        };
        if (check.probed_level_ < level &&
            known.probe(metric, draw, level, probe_residual, most_products)) {
            check.probed_level_ = known.full() ? infinity : level;
        }
        measure();
        return check.probed_level_ >= level;
    }

    void refine(Index count) {
        if (age == 0) {
            known.refine(
                metric, count,
                [&](double value) {
                    return std::max(reported_accuracy * std::abs(value), doubt_along());
                },
                products_per_mode * count);
        }
        ritz = decompose(known.projection());
    }

    /// Solves H step = b, without the first Ritz pairs or those that have no sign.
    void solve_beyond(const Spectrum* spectrum, Index first, In b, Out step) {
        std::ranges::fill(step, 0.0);
        if (known.size() == 0) {
            return;
        }
        SmallVector along = ritz.vectors.transpose() * known.coordinates(b);
        for (Index i = 0; i < along.size(); ++i) {
            const bool listed = spectrum != nullptr && i < std::ssize(spectrum->eigenvalues);
            const double least = std::max(listed ? 0 : doubt(), std::numeric_limits<double>::min());
            along[i] = i < first || (listed && !spectrum->eigenvalues[i].has_sign())
                           ? 0
                           : along[i] / std::copysign(std::max(std::abs(ritz.values[i]), least),
                                                      ritz.values[i]);
        }
        known.expand(ritz.vectors * along, step);
        known.add_solution_outside(metric, b, step);
    }

    /// Enough to see, with no further call, that the state is too far off or the index too high.
    Spectrum unmeasured_spectrum() {
        Spectrum rough;
        const double error = doubt() + age * hessian.norm;
        for (Index i = 0; i < known.size() && ritz.values[i] < -4 * error; ++i) {
            rough.eigenvalues.push_back({ritz.values[i], error, 0, Sign::negative});
        }
        const Index negative = std::ssize(rough.eigenvalues);
        for (Index i = negative; i < known.size() && ritz.values[i] < doubt(); ++i) {
            rough.eigenvalues.push_back({ritz.values[i], error, 0, Sign::zero});
        }
        Vector newton(point.x.size());
        solve_beyond(&rough, 0, point.gradient, newton);
        rough.remaining = space.max_norm(newton) / hessian.objective.problem.length();
        rough.improvable = !rough.near() && !is_at_noise(point, hessian);
        if (rough.near() && point.gradient_norm > 0) {
            rough.eigenvalues.clear();  // Their signs may be borrowed from the remaining gradient.
        }
        return rough;
    }

    // ---- The modes that decide ----

    /// At least `least` of them, and on to one that is positive beyond the products' errors.
    Spectrum measure_modes(Index least) {
        Index count = 0;
        for (bool grown = true; grown;) {
            measured = padded(measured, known.size());
            const Index doubtful = (ritz.values.array() <= doubt() + 2 * surprise).count();
            count = std::min(std::max(least, doubtful + 1), known.size());
            grown = false;
            for (Index i = 0; i < count; ++i) {
                const SmallVector rest = unmeasured(i);
                if (rest.squaredNorm() > unmeasured_share ||
                    (std::ssize(samples) < 2 * count && rest.norm() > 1e-6 &&
                     unmeasured_error(rest) > std::abs(ritz.values[i]) / 2 &&
                     unmeasured_error(rest) > 2 * measured_error(i))) {
                    sample(rest.normalized());
                    grown = true;
                }
            }
        }
        vectors = Columns(space.size(), count);
        known.expand(ritz.vectors.leftCols(count), vectors.view());
        Vector rest(space.size());
        solve_beyond(nullptr, count, point.gradient, rest);
        space.scale(-1, rest, rest);
        Spectrum spectrum = bound_eigenvalues(point, hessian, estimates(rest), rest);
        const bool drifts = std::ranges::any_of(spectrum.eigenvalues, [](const auto& each) {
            return !each.has_sign() && each.drift > 0.1 * each.error;
        });
        spectrum.improvable = (!spectrum.near() || drifts) && !is_at_noise(point, hessian);
        return spectrum;
    }

    [[nodiscard]] SmallVector unmeasured(Index i) const {
        return ritz.vectors.col(i) - measured * (measured.transpose() * ritz.vectors.col(i));
    }

    [[nodiscard]] double unmeasured_error(const SmallVector& rest) const {
        return doubt() * rest.squaredNorm() + age * std::abs(rest.dot(known.projection() * rest));
    }

    [[nodiscard]] double measured_error(Index i) const {
        double error = 0;
        for (Index j = 0; j < measured.cols(); ++j) {
            error +=
                std::pow(measured.col(j).dot(ritz.vectors.col(i)), 2) * samples[j].curvature.error;
        }
        return error;
    }

    void sample(const SmallVector& y) {
        Vector v(space.size());
        Vector image(space.size());
        known.expand(y, v);
        known.image(y, image);
        const double value = y.dot(known.projection() * y);
        const Curvature expected{value, doubt_along() + age * std::abs(value)};
        Stencil stencil(hessian.objective);
        const auto found = measure_curvature(point, hessian, stencil, v, image, expected);
        measured = appended(measured, y);
        samples.push_back({found.value_or(expected)});
        if (found) {
            samples.back().bend.assign(stencil.bend().begin(), stencil.bend().end());
        }
        if (found && found->central) {
            const double change = std::abs(found->value - expected.value);
            // A large eigenvalue's truncation error says nothing of the small ones.
            surprise = std::max(surprise, change > std::abs(found->value) / 4 ? change : 0);
            has_changed_a_sign = has_changed_a_sign || (found->value < 0 && expected.value > 0);
            known.correct(y, stencil.slope());
            ritz = decompose(known.projection());
        }
    }

    ModeEstimates estimates(In rest) {
        const Index count = vectors.cols();
        Small slopes =
            Small::Constant(measured.cols(), count + 1, std::numeric_limits<float>::max());
        SmallVector jumps(measured.cols());
        for (Index j = 0; j < measured.cols(); ++j) {
            jumps[j] = samples[j].curvature.jump;
            if (const Vector& bend = samples[j].bend; !bend.empty()) {
                slopes.row(j) =
                    gram(space, inputs(vectors.view(), rest), inputs(bend)).cwiseAbs().transpose();
            }
        }
        const Small weights = (ritz.vectors.leftCols(count).transpose() * measured).cwiseAbs2();
        ModeEstimates found{vectors.view(),   ritz.values.head(count), SmallVector(count),
                            weights * slopes, weights * jumps,         flat_radius};
        for (Index i = 0; i < count; ++i) {
            found.errors[i] = sharpened_error(i) + unmeasured_error(unmeasured(i)) +
                              known.ritz_error(metric, ritz.vectors.col(i));
        }
        return found;
    }

    /// A mode is measured itself in two cases. Its part along stiff ones, which were measured only
    /// well enough for their own signs, may hide its sign. Or it mixes samples whose errors matter,
    /// and those between them are not known.
    double sharpened_error(Index i) {
        const double error = measured_error(i);
        const double size = std::abs(ritz.values[i]);
        Index nearest = 0;
        const double share =
            (measured.transpose() * ritz.vectors.col(i)).cwiseAbs2().maxCoeff(&nearest);
        const bool hidden = error >= size / 2 && error >= 2 * samples[nearest].curvature.error;
        const bool mixed = error > size / 5 && error < size && share < 1 - unmeasured_share;
        if (!hidden && !mixed) {
            return error;
        }
        Vector image(space.size());
        known.image(ritz.vectors.col(i), image);
        Stencil stencil(hessian.objective);
        const auto own = measure_curvature(point, hessian, stencil, vectors.col(i), image,
                                           {ritz.values[i], std::max(error, size / 2)});
        const double found = own ? own->error + std::abs(own->value - ritz.values[i]) : error;
        return mixed ? found : std::min(error, found);
    }

    // ---- What is tested in full only if the calls made anyway cast doubt on it ----

    double image_of_symmetries() {
        const ConstBlock symmetries = hessian.symmetries();
        if (symmetries.cols == 0) {
            return 0;
        }
        Vector mixture(space.size());
        Vector image(space.size());
        space.randomize(0, 0, image);
        const SmallVector weights = gram(space, inputs(symmetries), inputs(image));
        combine(space, inputs(symmetries), weights.normalized(), outputs(mixture));
        check.product(mixture, image);
        // What the gradient explains; see `allowed_curvature`.
        return std::max(
            0.0, space.norm(image) - 4 * point.gradient_norm / hessian.objective.problem.length());
    }

    std::optional<SmallVector> symmetry_curvatures(const Spectrum& spectrum,
                                                   const NewtonSolver& solve) {
        if (check.symmetry_image_ <=
            allowed_curvature(point, hessian, mixture_share, spectrum) + 2 * doubt()) {
            return SmallVector::Zero(hessian.symmetries().cols);
        }
        return test_symmetries(point, hessian, spectrum, solve);
    }

    /// Whether the skew part is more than noise and truncation explain.
    [[nodiscard]] bool too_skew() const {
        return age == 0 && known.skew() > std::sqrt(known.size()) * (noise() + truncation());
    }

    /// Generous bounds on those errors in one product.
    [[nodiscard]] double noise() const {
        return 2 * hessian.gradient_error() / (check.step() * hessian.objective.problem.length());
    }
    [[nodiscard]] double truncation() const {
        return (10 * check.step() / hessian_range + 3 * age) * hessian.norm;
    }

    /// One call on the side away from all the products. What a kink has added to them adds up in
    /// their prediction of it.
    bool predicts_the_far_side() {
        if (known.size() == 0) {
            return true;
        }
        Vector v(space.size());
        Vector image(space.size());
        Vector predicted(space.size());
        hessian.draw(v);
        const SmallVector y = -(known.coordinates(v).array().tanh() + 2).matrix().normalized();
        known.expand(y, v);
        known.image(y, predicted);
        check.product(v, image);
        space.add(1, image, -1, predicted, image);
        hessian.project(image);
        return space.norm(image) <= std::sqrt(known.size()) * noise() + truncation();
    }

    const ProductDefects& suspected_defects() {
        if (!defects) {
            defects = too_skew() ? measure_defects(hessian, true) : ProductDefects();
        }
        return *defects;
    }

    void test_assumptions(Spectrum& spectrum) {
        const bool suspect = too_skew() || (spectrum.near() && !predicts_the_far_side());
        if (suspect && !too_skew()) {
            defects = measure_defects(hessian, true);
        }
        if (std::string fault = suspected_defects().fault(hessian, &spectrum); !fault.empty()) {
            spectrum.fault = std::move(fault);
            spectrum.complete = false;
        } else if (spectrum.fault.empty() && spectrum.near() &&
                   (suspect || hessian.gradient_noise.kink() > 1e-3 * spectrum.guard())) {
            spectrum.fault = test_smoothness(point, hessian, spectrum, vectors.view()).fault;
        }
    }
};

/// A central difference is best at the cube root of the noise, and a one-sided one at the square
/// root.
double SubspaceCheck::step() const {
    const GradientNoise& noise = hessian_.gradient_noise;
    const double share = noise.level() > 0 ? noise.local_level() / noise.level() : 1;
    return std::sqrt(share * std::pow(hessian_.objective.problem.difference_step(), 3));
}

void SubspaceCheck::product(In v, Out image) {
    Objective& objective = hessian_.objective;
    Stencil stencil(objective);
    for (const double signed_step : {step(), -step()}) {
        if (stencil.forward(point_, v, signed_step)) {
            objective.space.copy(stencil.slope(), image);
            return;
        }
    }
    hessian_.apply(v, image);  // It shortens the step, or says what is wrong.
}

Spectrum SubspaceCheck::run(const Point& point, ConstBlock guesses, const CheckOptions& options) {
    point_ = point;
    return Round{*this, options}.run(guesses);
}

void SubspaceCheck::archive(Archive& archive) {
    bool begun = !anchor_.empty();
    if (archive.has("subspace.begun")) {
        archive("subspace.begun", begun);
    }
    if (begun) {
        archive.vector("subspace.anchor", anchor_);
        archive.vector("subspace.gradient", base_);
        archive("subspace.probed_level", probed_level_);
        archive("subspace.symmetry_image", symmetry_image_);
        known_.archive(archive);
    }
}

}  // namespace phisd
