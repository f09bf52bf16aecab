#include "search/iterate.hpp"

#include "model/scales.hpp"

#include <fmt/format.h>

namespace phisd {

void Iterate::measure() {
    gradient_norm_ = objective.space.norm(gradient_);
    const In plain = objective.plain(gradient_);
    const double norm = objective.scaled() ? Space(objective.problem).norm(plain) : gradient_norm_;
    residual_ = options_.residual ? options_.residual(plain)
                                  : objective.problem.traits().residual_weight * norm;
}

void Iterate::evaluate(const char* what) {
    const Evaluation evaluation = objective.gradient(x_, gradient_);
    const std::string& name = objective.problem.traits().name;
    if (evaluation == Evaluation::outside_domain) {
        throw BadInput(
            fmt::format("{} is outside the domain of problem {}: choose another", what, name));
    }
    if (evaluation == Evaluation::not_finite) {
        throw PluginError(
            fmt::format("problem {}: gradient gave NaN or infinity at {}", name, what));
    }
    measure();
    if (!std::isfinite(residual_)) {
        throw BadInput(fmt::format("the gradient at {} is too large for floating point", what));
    }
}

void Iterate::begin(In start) {
    x_.assign(start.begin(), start.end());
    objective.move(x_, 0, x_, x_);
    residual_ = not_known;
    reset_length();
    evaluate("the start");
    best_residual_ = residual_;
}

void Iterate::reset_length() {
    const double declared = objective.problem.traits().length;
    objective.problem.set_length(declared > 0 ? declared : guess_length(objective, x_));
}

void Iterate::measure_units(bool scale_each) {
    if (!objective.measures_length()) {
        return;
    }
    RandomVectors random{~options_.seed - 1};
    limit_length(objective, point(), random);
    if (scale_each && objective.flat()) {
        equilibrate(objective, point(), random);
        objective.geometry.solve_mass(gradient_);
        gradient_norm_ = objective.space.norm(gradient_);
    }
}

void Iterate::limit_length_again() {
    if (objective.measures_length()) {
        RandomVectors random{~options_.seed - 3, static_cast<std::uint64_t>(steps_)};
        limit_length(objective, point(), random);
    }
}

bool Iterate::fit_length(ConstBlock soft_modes, bool in_doubt) {
    if (!objective.measures_length() || soft_modes.cols == 0) {
        return false;
    }
    RandomVectors random{~options_.seed - 2};
    const double before = objective.problem.length();
    const double length = length_of_modes(objective, point(), soft_modes, random, in_doubt);
    objective.problem.set_length(length);
    longer_length_ = length < before   ? std::max(before, longer_length_)
                     : length > before ? 0
                                       : longer_length_;
    return length != before;
}

bool Iterate::restore_length() {
    if (longer_length_ == 0) {
        return false;
    }
    objective.problem.set_length(std::exchange(longer_length_, 0));
    return true;
}

void Iterate::use_plain_norm() {
    objective.geometry.apply_mass(gradient_);
    objective.use_plain_norm();
    gradient_norm_ = objective.space.norm(gradient_);
}

Evaluation Iterate::try_step(In origin, double t, In v) {
    trial_.resize(x_.size());
    trial_gradient_.resize(x_.size());
    objective.move(origin, t, v, trial_);
    return objective.gradient(trial_, trial_gradient_);
}

Evaluation Iterate::try_state(Vector x) {
    trial_ = std::move(x);
    trial_gradient_.resize(x_.size());
    return objective.gradient(trial_, trial_gradient_);
}

void Iterate::accept(double step_length) {
    const bool was_best = residual_ <= best_residual_;
    x_.swap(trial_);
    gradient_.swap(trial_gradient_);
    measure();
    if (residual_ <= best_residual_) {
        best_residual_ = residual_;
    } else if (was_best) {
        best_ = trial_;
    }
    step_length_ = step_length;
    ++steps_;
}

bool Iterate::jump(In origin, double t, In v) {
    constexpr int most_tries = 8;
    for (int attempt = 0; attempt < most_tries; ++attempt, t /= 4) {
        if (try_step(origin, t, v) == Evaluation::ok) {
            accept(objective.space.distance(trial_, x_));
            return true;
        }
    }
    return false;
}

void Iterate::return_to_best() {
    if (!(residual_ <= best_residual_)) {
        x_ = best_;
        evaluate("the best state");
        best_residual_ = residual_;
    }
}

std::optional<std::string> Iterate::passed_bound() const {
    if (options_.bound && (objective.scaled() ? Space(objective.problem).norm(x_)
                                              : objective.space.norm(x_)) > *options_.bound) {
        return fmt::format("the state's norm passed the bound {:g}", *options_.bound);
    }
    return std::nullopt;
}

const Record& Iterate::record(double trust_radius, double lowest_eigenvalue, const Counts& counts) {
    if (history_.empty() || history_.back().step != steps_) {
        history_.push_back(
            {steps_, residual_, step_length_, trust_radius, lowest_eigenvalue, counts});
    }
    return history_.back();
}

void Iterate::archive(Archive& archive) {
    double length = objective.problem.length();
    if (residual_ <= best_residual_) {
        best_.clear();
    }
    archive.history(history_);
    archive.vector("x", x_);
    archive.vector("best", best_);
    archive("best_residual", best_residual_);
    archive("steps", steps_);
    archive("length", length);
    Vector scales = objective.problem.scales();
    if (bool scaled = objective.scaled(); archive.has("scaled")) {
        archive("longer_length", longer_length_);
        archive("scaled", scaled);
        if (scaled) {
            archive.vector("scales", scales);
        }
    }
    if (archive.loading()) {
        require_intact(!x_.empty() &&
                       std::ranges::all_of(scales, [](double scale) { return scale > 0; }));
        if (!scales.empty()) {
            objective.set_scales(std::move(scales));
        }
        objective.problem.set_length(length);
        evaluate("the checkpoint's state");
        if (best_.empty() || residual_ < best_residual_) {
            best_residual_ = residual_;
        }
    }
}

Result Iterate::release(bool best) {
    const bool earlier = best && !best_.empty() && !(residual_ <= best_residual_);
    return {.x = std::move(earlier ? best_ : x_),
            .residual = earlier ? best_residual_ : residual_,
            .steps = steps_,
            .history = std::move(history_)};
}

}  // namespace phisd
