#include "search/noise_watch.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

/// A search stagnates if this many steps, each under this share of the extent, have not halved the
/// residual.
constexpr Index stagnant_steps = 5;
constexpr double short_step_share = 0.02;

/// Each step lands off the point by the noise, and then sees it again. So the gradient settles at
/// 1.4 times the noise, and a search within this many times is at its end.
constexpr double noise_reach = 4;
/// A target above this many times the noise is met sooner or later.
constexpr double reachable = 1.5;

/// Where noise was no obstacle, it is measured again after the gradient has fallen this far.
constexpr double further_fall = 0.01;

/// To one digit.
double rounded_up(double value) {
    const double unit = std::pow(10.0, std::floor(std::log10(value)));
    return std::ceil(value / unit) * unit;
}

}  // namespace

bool NoiseWatch::stagnates() const {
    const std::vector<Record>& history = iterate_.history();
    if (iterate_.steps() < measured_at_step_ + stagnant_steps ||
        std::ssize(history) <= stagnant_steps) {
        return false;
    }
    const auto recent = std::span(history).last(stagnant_steps);
    double earlier = infinity;
    for (auto before = history.rbegin() + stagnant_steps;
         before != history.rend() && before - history.rbegin() < 2 * stagnant_steps; ++before) {
        earlier = std::min(earlier, before->residual);
    }
    return std::ranges::all_of(recent, [&](const Record& record) {
        return record.residual > earlier / 2 &&
               record.step_length < short_step_share * iterate_.objective.extent();
    });
}

std::optional<Ending> NoiseWatch::check(double target, double tolerance) {
    const double gradient = iterate_.gradient_norm();
    if (!(gradient < measure_below_) || !stagnates()) {
        return std::nullopt;
    }
    hessian_.move_to(iterate_.x(), iterate_.gradient());
    hessian_.measure_noise();
    const double level = hessian_.gradient_noise.level();
    const bool first = std::exchange(measured_at_step_, iterate_.steps()) == 0;
    measure_below_ = std::max(noise_reach * level, further_fall * gradient);
    if (!(gradient < noise_reach * level) || (first && target > reachable * *noise())) {
        return std::nullopt;
    }
    return Ending{Status::stalled,
                  fmt::format("the gradient is noisy, by about {:.1e}; the least residual was "
                              "{:.2e} against {:g}{}",
                              *noise(), iterate_.best_residual(), tolerance, advice())};
}

double NoiseWatch::residual_per_gradient() const {
    return iterate_.gradient_norm() > 0 ? iterate_.residual() / iterate_.gradient_norm()
                                        : iterate_.objective.problem.traits().residual_weight;
}

std::optional<double> NoiseWatch::noise() const {
    const double level = hessian_.gradient_noise.level();
    return level > 0 ? std::optional(level * residual_per_gradient()) : std::nullopt;
}

std::string NoiseWatch::advice() const {
    const double enough = std::max(3 * noise().value_or(0), 1.5 * iterate_.best_residual());
    return enough > 0 ? fmt::format("; a tolerance of {:.0e} would do", rounded_up(enough)) : "";
}

void NoiseWatch::archive(Archive& archive) {
    if (archive.has("noise.measured_at_step")) {
        archive("noise.measured_at_step", measured_at_step_);
        archive("noise.measure_below", measure_below_);
    }
}

}  // namespace phisd
