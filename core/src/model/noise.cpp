#include "model/noise.hpp"

namespace phisd {

namespace {

/// Noise is the same in differences of every order, while a smooth gradient's fall by the step.
constexpr double same_order = 0.1;

/// Below this many roundings, or this share of the gradient's change over a step, noise is no
/// reason to change anything.
constexpr double plain_roundings = 100;
constexpr double plain_share = 1e-9;

/// The step grows by this factor, which multiplies a smooth third difference by 64. It stops before
/// that is this many times the noise, or at this share of the length.
constexpr double step_growth = 4;
constexpr double truncation_shows = 3;
constexpr double longest_step = 0.45;

/// What grows this much at once was truncation error from the start.
constexpr double smooth_growth = 30;

/// A costly gradient's stencil is short, so that it is unlikely to cross a jump such as a potential
/// has at its cutoff. Over it, a smooth gradient's differences are below the first share of its
/// change. Above the second, noise drowns that change.
constexpr double short_stencil = 3e-5;
constexpr double smooth_share = 1e-6;
constexpr double drowned_share = 0.3;

constexpr Index most_samples = 12;

/// A fourth difference this many times the third is no noise.
constexpr double kink_ratio = 30;

/// With a costly gradient, H is taken to change by its own size over this share of the length, as
/// it does when a bond is stretched.
constexpr double hessian_length = 0.3;
constexpr double longest_modelled_step = 0.1;

}  // namespace

bool GradientNoise::Sample::is_noise(double rounding) const {
    return fourth > same_order * third &&
           third > std::max(plain_roundings * rounding, plain_share * change);
}

double GradientNoise::along(In v) const {
    if (level_ == 0) {
        return 0;
    }
    const auto count = static_cast<double>(samples_.cols());
    const double deviation =
        gram(objective_.space, inputs(samples_.view()), inputs(v)).norm() / std::sqrt(count);
    // Four standard deviations from many samples and more from few, which may be small by chance.
    return std::max((3 + 12 / count) * deviation,
                    level_ / std::sqrt(4.0 * objective_.space.total()));
}

void GradientNoise::learn(Stencil& stencil) {
    if (level_ > 0 && stencil.fourth() < kink_ratio * level_ && stencil.third() < 10 * level_) {
        keep_samples(stencil);
    }
}

void GradientNoise::keep_samples(Stencil& stencil) {
    const Index rows = samples_.rows = objective_.space.size();
    const Index kept = std::min(samples_.cols(), most_samples - 2);
    samples_.values.erase(samples_.values.begin(), samples_.values.end() - kept * rows);
    samples_.values.resize((kept + 2) * rows);
    stencil.differences(samples_.col(kept), samples_.col(kept + 1));
}

bool GradientNoise::differs_from(Stencil& stencil, double rounding) const {
    const double third = stencil.third();
    const double change = stencil.t() * objective_.space.norm(stencil.slope());
    if (third_at_step_ > 0 && third < 10 * third_at_step_) {
        return level_ > 0 && third < 1e-3 * third_at_step_;
    }
    // A gradient with few digits may not change at all.
    return level_ > 0 || change == 0 ||
           Sample{0, third, stencil.fourth(), change}.is_noise(rounding);
}

void GradientNoise::measure(const Point& point, double rounding) {
    level_ = local_level_ = third_at_step_ = kink_ = 0;
    mean_gradient_.clear();
    samples_ = {};
    objective_.problem.set_difference_step(Problem::usual_difference_step);
    if (objective_.problem.traits().costly_gradient) {
        measure_costly(point, rounding);
    } else if (const auto last = climb(point, rounding, objective_.space.total() < 30 ? 6 : 3, 0)) {
        objective_.problem.set_difference_step(last->step);
    }
    if (level_ == 0) {
        samples_ = {};
        mean_gradient_.clear();
    }
}

std::optional<GradientNoise::Sample> GradientNoise::sample(const Point& point, In v, double step) {
    Stencil stencil(objective_);
    if (!stencil.forward(point, v, step) || !stencil.backward() || !stencil.halve()) {
        return std::nullopt;
    }
    keep_samples(stencil);
    if (mean_gradient_.empty() && objective_.problem.traits().costly_gradient) {
        const double square = stencil.t() * stencil.t();
        mean_gradient_.resize(v.size());
        combine(objective_.space, inputs(point.gradient, stencil.bend(), stencil.bend_change()),
                Eigen::Vector3d(1, 5 * square / 16, -square / 16), outputs(mean_gradient_));
    }
    return Sample{step, stencil.third(), stencil.fourth(),
                  stencil.t() * objective_.space.norm(stencil.slope())};
}

/// Root mean squares over random lines that lead away from the point. So they cross no kink at it,
/// and roundings on its two sides cannot cancel.
std::optional<GradientNoise::Sample> GradientNoise::sample_beside(const Point& point, double step,
                                                                  Index directions) {
    constexpr double offset = 1.3;
    Vector v(point.x.size());
    Vector centre(point.x.size());
    Vector gradient(point.x.size());
    const double weight = 1 / std::sqrt(directions);
    Sample all{step};
    for (Index i = 0; i < directions; ++i) {
        draw_(v);
        const double t = step * objective_.problem.length() / objective_.space.max_norm(v);
        if (!std::isfinite(t)) {
            return std::nullopt;
        }
        objective_.move(point.x, offset * t, v, centre);
        objective_.geometry.transport(objective_.space, point.x, centre, v);
        const auto one = objective_.gradient(centre, gradient) == Evaluation::ok
                             ? sample({centre, gradient}, v, step)
                             : std::nullopt;
        if (!one) {
            return std::nullopt;
        }
        all = {step, std::hypot(all.third, weight * one->third),
               std::hypot(all.fourth, weight * one->fourth),
               std::hypot(all.change, weight * one->change)};
    }
    return all;
}

/// Sets the level, and returns the longest step's sample; nothing if there is no noise. It stops
/// early once the noise is under the share `enough` of the gradient's change.
std::optional<GradientNoise::Sample> GradientNoise::climb(const Point& point, double rounding,
                                                          Index directions, double enough) {
    const auto longer = [&](const Sample& from) {
        return step_growth * from.step < longest_step
                   ? sample_beside(point, step_growth * from.step, directions)
                   : std::nullopt;
    };
    std::optional<Sample> last = sample_beside(point, Problem::usual_difference_step, directions);
    third_at_step_ = std::numeric_limits<double>::min() + (last ? last->third : 0);
    // A gradient with few digits may not change at all.
    while (last && last->change == 0) {
        last = longer(*last);
    }
    if (!last || !last->is_noise(rounding)) {
        return std::nullopt;
    }
    // The last step may hold some truncation error, so the noise is taken from those before it.
    double level = last->third;
    for (bool first = true; first || last->third > enough * last->change; first = false) {
        Columns clean = samples_;
        const std::optional<Sample> next = longer(*last);
        if (first && next && next->third > smooth_growth * level) {
            return std::nullopt;
        }
        if (!next || next->third > truncation_shows * std::max(level, last->third) ||
            next->change < last->change / 2) {
            samples_ = std::move(clean);
            break;
        }
        level = std::max(level, last->third);
        last = next;
    }
    level_ = local_level_ = level;
    third_at_step_ = std::max(level, last->third);
    return last;
}

void GradientNoise::measure_costly(const Point& point, double rounding) {
    constexpr Index enough_values = 6;  // Fewer say little of a standard deviation.
    const Index n = objective_.space.total();
    Vector v(point.x.size());
    std::optional<Sample> first;
    // A call may fail by chance, as an SCF does.
    for (int attempt = 0; attempt < 3 && !first; ++attempt) {
        draw_(v);
        first = sample(point, v, short_stencil);
    }
    if (!first) {
        return;
    }
    std::optional<Sample> found = first;
    if (first->is_noise(rounding) && n >= enough_values &&
        first->third < drowned_share * first->change) {
        local_level_ = first->third;
    } else if (first->is_noise(rounding) || first->third == 0 ||
               !(first->third < smooth_share * first->change)) {
        found = climb(point, rounding, (enough_values + n - 1) / n, drowned_share / 10);
    }
    kink_ = std::max(0.0, first->fourth -
                              kink_ratio * std::max({first->third, local_level_, rounding})) *
            Stencil::fourth_gain / (short_stencil * objective_.problem.length());
    if (!found || local_level_ == 0) {
        return;
    }
    // An error in the point's own gradient has the weight 6 in the fourth difference.
    level_ = std::max(local_level_, kink_ > 0 ? 0 : first->fourth * Stencil::fourth_gain / 6);
    third_at_step_ = truncation_shows * level_;
    // Where the truncation error of a central difference would be as large as its noise.
    const double relative_noise = level_ * found->step / found->change;
    objective_.problem.set_difference_step(
        std::clamp(std::cbrt(3 * relative_noise * hessian_length * hessian_length),
                   Problem::usual_difference_step, longest_modelled_step));
}

void GradientNoise::archive(Archive& archive) {
    if (archive.has("noise.level")) {
        double step = objective_.problem.difference_step();
        archive("noise.level", level_);
        archive("noise.third_difference", third_at_step_);
        archive("noise.local_level", local_level_);
        archive.vector("noise.mean_gradient", mean_gradient_);
        archive.block("noise.samples", samples_);
        archive("noise.kink", kink_);
        archive("noise.step", step);
        require_intact(step > 0 && step < 1 && (level_ == 0 || samples_.cols() > 0));
        objective_.problem.set_difference_step(step);
    }
}

}  // namespace phisd
