#include "search/adaptive/frame.hpp"

namespace phisd {

namespace {

/// Up to this size a dense decomposition at every step costs less than tracking.
constexpr Index tracking_dense_size = 24;
constexpr Index most_tracking_iterations = 1000;

/// A frame vector is good enough when its residual is this share of what separates it from the
/// guard and from zero. The guard only has to show that separation.
constexpr double frame_accuracy = 0.2;
constexpr double guard_accuracy = 0.5;
/// While a curvature has the wrong sign, the path depends on the frame, and both are tightened.
constexpr double wrong_sign_accuracy = 0.25;

/// Away from a critical point, the mode of a rotation borrows curvature from the gradient. Its
/// slope stays under this share of the gradient's norm.
constexpr double borrowed_share = 0.5;
/// Without a check to go by, only a mode with no more than this share is flat.
constexpr double exactly_flat = 1e-7;

}  // namespace

void Frame::track(Index size, Index guards, double radius) {
    for (Index known = -1; known < zero_modes;) {
        known = zero_modes;
        modes.select(size + zero_modes + guards, tracking_dense_size);
        refine(size);
        sort_out(size, flat_modes(radius));
    }
    if (holds()) {
        keep_held();
        hold();
    }
}

void Frame::hold() {
    held_ = Columns(hessian_.space.size(), std::ssize(climbed_));
    for (Index j = 0; j < held_.cols(); ++j) {
        hessian_.space.copy(modes.vectors().col(climbed_[j]), held_.col(j));
    }
}

void Frame::keep_held() {
    const auto positive =
        std::ranges::find_if(guards_, [&](Index i) { return modes.values()[i] >= 0; });
    const std::size_t size = climbed_.size();
    climbed_.insert(climbed_.end(), guards_.begin(), positive);
    guards_.erase(guards_.begin(), positive);
    const SmallVector likeness =
        gram(hessian_.space, inputs(modes.vectors()), inputs(held_.view())).rowwise().squaredNorm();
    std::ranges::stable_sort(climbed_, std::greater(), [&](Index i) { return likeness[i]; });
    guards_.insert(guards_.end(), climbed_.begin() + static_cast<Index>(size), climbed_.end());
    climbed_.resize(size);
    std::ranges::sort(climbed_);
    std::ranges::sort(guards_);
}

void Frame::archive(Archive& archive) {
    if (archive.has("frame.zero_modes")) {
        archive("frame.zero_modes", zero_modes);
        archive.block("frame.held", held_);
    }
}

void Frame::refine(Index size) {
    const Index guard = modes.count() - 1;
    sort_out(size, {});
    const auto goal = [&](Index i) {
        const SmallVector& values = modes.values();
        const double own = std::abs(values[i]);
        const double care = zero_modes > 0 || wrong_curvature() > 0 ? wrong_sign_accuracy : 1;
        if (i == guard) {
            // A flat guard is measured against its neighbour.
            const double beside = i == 0 ? 0 : std::abs(values[i - 1]);
            return care * guard_accuracy * std::max(own, beside / 4);
        }
        const double gap = std::max(values[guard] - values[i], 0.1 * own);
        return care * frame_accuracy * std::min(gap, std::sqrt(own * gap));
    };
    modes.refine(&metric_, goal, most_tracking_iterations);
}

/// It raises `zero_modes` if need be.
std::vector<Index> Frame::flat_modes(double radius) {
    const SmallVector& values = modes.values();
    const double gradient = iterate_.gradient_norm();
    const double rounding = 4 * hessian_.gradient_floor + hessian_.noise * radius;
    const double least = exactly_flat * gradient + rounding;
    if (zero_modes == 0 && !(values.array().abs() * radius <= least).any()) {
        return {};
    }
    const SmallVector slopes =
        gram(hessian_.space, inputs(modes.vectors()), inputs(iterate_.gradient())).cwiseAbs() +
        radius * values.cwiseAbs();
    // With noise, or next to no gradient, a soft mode cannot be told from a flat one.
    if (rounding < std::sqrt(exactly_flat) * gradient && hessian_.gradient_noise.level() == 0) {
        zero_modes = std::max(zero_modes, (slopes.array() <= least).count());
    }
    const Index candidates = modes.count() - (modes.count() < hessian_.room() ? 1 : 0);
    std::vector<Index> flat = argsort(candidates, std::less(), [&](Index i) { return slopes[i]; });
    flat.resize(std::min(zero_modes, candidates));
    // While the highest curvature is negative, the flat modes lie beyond those that are tracked.
    const bool among = candidates == modes.count() || values[candidates] > 0;
    const double most = among ? borrowed_share * gradient + rounding : least;
    std::erase_if(flat, [&](Index i) { return slopes[i] > most; });
    return flat;
}

void Frame::sort_out(Index size, const std::vector<Index>& flat) {
    climbed_.clear();
    guards_.clear();
    for (Index i = 0; i < modes.count(); ++i) {
        if (std::ranges::find(flat, i) == flat.end()) {
            (std::ssize(climbed_) < size ? climbed_ : guards_).push_back(i);
        }
    }
}

double Frame::convexity() const {
    const double highest = climbed_.empty() ? 0 : modes.values()[climbed_.back()];
    return highest > hessian_.noise ? highest : 0;
}

double Frame::wrong_curvature() const {
    const double below = guards_.empty() ? 0 : -modes.values()[guards_.front()];
    return std::max(convexity(), below > hessian_.noise ? below : 0);
}

double Frame::soft_curvature() const {
    const Index last = !guards_.empty() ? guards_.back() : !climbed_.empty() ? climbed_.back() : -1;
    return last < 0 ? 0 : std::abs(modes.values()[last]);
}

}  // namespace phisd
