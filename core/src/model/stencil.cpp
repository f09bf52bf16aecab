#include "model/stencil.hpp"

namespace phisd {

Out Stencil::vector(std::size_t i) {
    while (vectors_.size() <= i) {
        vectors_.emplace_back(space_);
    }
    return vectors_[i].col(0);
}

bool Stencil::one_sided(double t, Out out) {
    if (objective_.gradient_beside(point_.x, t, v_, vector(0), out) != Evaluation::ok) {
        return false;
    }
    space_.add(1, out, -1, point_.gradient, out);
    space_.scale(1 / t, out, out);
    return true;
}

bool Stencil::forward(const Point& point, In v, double step) {
    point_ = point;
    v_ = v;
    t_ = step * objective_.problem.length() / space_.max_norm(v);
    return std::isfinite(t_) && one_sided(t_, slope());
}

bool Stencil::backward() {
    if (!one_sided(-t_, bend())) {
        return false;
    }
    Small weights(2, 2);
    weights << 0.5, 1 / t_, 0.5, -1 / t_;
    combine(space_, inputs(slope(), bend()), weights, outputs(slope(), bend()));
    return true;
}

bool Stencil::central(const Point& point, In v, double step) {
    constexpr int most_tries = 4;
    for (int attempt = 0; attempt < most_tries; ++attempt, step /= 10) {
        if (forward(point, v, step) && backward()) {
            return true;
        }
    }
    return false;
}

bool Stencil::halve() {
    const Out ahead = slope_change();
    const Out behind = bend_change();
    if (!one_sided(t_ / 2, ahead) || !one_sided(-t_ / 2, behind)) {
        return false;
    }
    Small weights(4, 2);
    weights << 1, 0, 0, 1, -0.5, -2 / t_, -0.5, 2 / t_;
    combine(space_, inputs(slope(), bend(), ahead, behind), weights, outputs(ahead, behind));
    third_ = 2 * t_ * space_.norm(slope_change()) / third_gain;
    fourth_ = t_ * t_ * space_.norm(bend_change()) / fourth_gain;
    return true;
}

void Stencil::differences(Out third, Out fourth) {
    space_.scale(2 * t_ / third_gain, slope_change(), third);
    space_.scale(t_ * t_ / fourth_gain, bend_change(), fourth);
}

}  // namespace phisd
