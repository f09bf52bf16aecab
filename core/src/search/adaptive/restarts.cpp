#include "search/adaptive/restarts.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

constexpr Index most_restarts = 16;

/// Climbs go by both sides of this many modes, and then by mixtures of them.
constexpr Index restart_modes = 3;

/// Each perturbation is wider than the last by this many first radii.
constexpr double widening = 2;

}  // namespace

bool Restarts::is_last() const { return count_ == most_restarts; }

bool Restarts::go_back() {
    if (is_last() || !return_to_start()) {
        return false;
    }
    ++count_;
    return true;
}

Restarts::Departure Restarts::depart(double radius) {
    if (is_last()) {
        return {};
    }
    const Index turn = (count_ - 1) / 2;
    hessian_.move_to(iterate_.x(), iterate_.gradient());
    if (count_ % 2 == 1) {
        Vector offset(space_.size());
        hessian_.draw(offset);
        if (turn > 0) {
            iterate_.jump(start_, widening * turn * radius / space_.norm(offset), offset);
        }
        return {.softens = true};
    }
    Vector direction = soft_direction(turn, radius);
    if (direction.empty() || (index_ > 0 && frame_.modes.values()[frame_.guards().front()] > 0)) {
        return {.direction = std::move(direction)};
    }
    // There is no curvature left to turn, so the start itself is moved.
    iterate_.jump(start_, count_ * radius, direction);
    return {};
}

/// Among the modes from the frame's highest on.
Vector Restarts::soft_direction(Index turn, double radius) {
    frame_.track(std::max<Index>(index_ - 1, 0), restart_modes + 1, radius);
    std::vector<Index> choices = frame_.guards();
    choices.resize(std::min(restart_modes, std::ssize(choices)));
    if (choices.empty()) {
        return {};
    }
    const ConstBlock modes = frame_.modes.vectors();
    Vector direction(space_.size());
    if (turn < 2 * std::ssize(choices)) {
        // Downhill first: the first attempt has already been up the first mode's slope.
        const In mode = modes.col(choices[turn / 2]);
        const double slope = space_.dot(mode, iterate_.gradient());
        space_.scale((slope > 0) == (turn % 2 == 0) ? -1 : 1, mode, direction);
    } else {
        frame_.modes.randomize(direction);
        const SmallVector along = gram(space_, inputs(modes), inputs(direction));
        SmallVector mixture = SmallVector::Zero(along.size());
        mixture(choices) = along(choices);
        combine(space_, inputs(modes), mixture.normalized(), outputs(direction));
    }
    return direction;
}

std::string Restarts::tried() const {
    return count_ == 0
               ? std::string()
               : fmt::format(" (in {} attempts: uphill from the start, towards lower curvature{})",
                             count_ + 1,
                             count_ < 2   ? ""
                             : count_ < 3 ? ", along another mode"
                                          : ", along other modes and from perturbed starts");
}

void Restarts::archive(Archive& archive) {
    archive.vector("adaptive.start", start_);
    archive("adaptive.way", count_);
}

}  // namespace phisd
