#include "search/adaptive/softening.hpp"

namespace phisd {

namespace {

/// Third derivatives are taken over this share of the length, which is long enough for noise.
constexpr double bend_step = 0.1;

/// A valley is followed for this share of the length, and is straight if the gradient's part across
/// it changes by less than the second.
constexpr double valley_step = 0.3;
constexpr double straight_share = 1e-3;

/// A curvature under this share of the soft scale may turn as the rest relaxes.
constexpr double doubtful_share = 0.2;

/// A curvature is aimed at this share of the soft scale below zero.
constexpr double overshoot = 0.5;

/// One that is this many radii from turning will not.
constexpr double out_of_reach = 100;

}  // namespace

bool Softening::climb_is_hopeless() {
    const double curvature = frame_.convexity();
    if (curvature <= doubtful_share * frame_.soft_curvature()) {
        return false;
    }
    const Index top = frame_.climbed().back();
    const In mode = frame_.modes.vectors().col(top);
    const double t = std::copysign(valley_step * iterate_.objective.problem.length(),
                                   space_.dot(mode, iterate_.gradient())) /
                     space_.max_norm(mode);
    Vector state(space_.size());
    Vector excess(space_.size());
    if (iterate_.objective.gradient_beside(iterate_.x(), t, mode, state, excess) !=
        Evaluation::ok) {
        return false;
    }
    combine(space_, inputs(excess, iterate_.gradient(), frame_.modes.images().col(top)),
            Eigen::Vector3d(1 / t, -1 / t, -1), outputs(excess));
    const double along = space_.dot(mode, excess);
    space_.add(1, excess, -along, mode, excess);
    return std::max(space_.norm(excess), -along) < straight_share * curvature;
}

bool Softening::step(double radius) {
    const Modes& modes = frame_.modes;
    std::vector<Index> candidates = frame_.climbed();
    candidates.insert(candidates.end(), frame_.guards().begin(), frame_.guards().end());
    std::erase_if(candidates, [&](Index i) { return modes.values()[i] < -hessian_.noise; });
    const Index count = std::ssize(candidates);
    const Index wanted = count - std::ssize(frame_.guards());

    // The gradient of an eigenvalue is the second derivative of g along its mode.
    Columns slopes(space_.size(), count);
    SmallVector distances = SmallVector::Constant(count, infinity);
    Stencil stencil(iterate_.objective);
    for (Index j = 0; j < count; ++j) {
        if (stencil.central(iterate_.point(), modes.vectors().col(candidates[j]), bend_step)) {
            hessian_.project(stencil.bend());
            if (const double steepness = space_.norm(stencil.bend()); steepness > 0) {
                space_.scale(1 / steepness, stencil.bend(), slopes.col(j));
                distances[j] =
                    (modes.values()[candidates[j]] + overshoot * frame_.soft_curvature()) /
                    steepness;
            }
        }
    }
    const std::vector<Index> order =
        argsort(count, std::less(), [&](Index j) { return distances[j]; });
    SmallVector weights = SmallVector::Zero(count);
    for (Index j = 0; j < wanted && distances[order[j]] < out_of_reach * radius; ++j) {
        weights[order[j]] = -std::min(distances[order[j]], radius);
    }
    Vector direction(space_.size());
    combine(space_, inputs(slopes.view()), weights, outputs(direction));
    const double length = space_.norm(direction);
    return length > 0 &&
           iterate_.jump(iterate_.x(), std::min(radius, weights.norm()) / length, direction);
}

}  // namespace phisd
