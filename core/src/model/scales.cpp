#include "model/scales.hpp"

#include <algorithm>

namespace phisd {

namespace {

/// A large change in an unknown is this many times the distance over which the Hessian holds.
constexpr double length_per_reach = 3;

/// Each distance is this many times the last, until the last two are bisected.
constexpr double distance_ratio = 16;
constexpr int bisections = 2;

/// The gradient is linear where its slope changes this little from one distance to the next, and
/// twice running, as noise will not. The Hessian has ceased to hold at the second change.
constexpr double linear_change = 0.1;
constexpr double large_change = 0.5;
/// Or at a smaller one, if that came by a rise of this factor from the last distance and has none.
constexpr double weak_change = 0.005;
constexpr double rise = 3;
/// A change that is under this share of itself at half the distance is a jump: a kink, or a term
/// that rounding had hidden. The search begins again beyond it.
constexpr double gradual_share = 0.02;
/// A change that comes this many times sooner than the gradient would vanish is a ripple.
constexpr double ripple_reaches = 300;

/// The shortest step that rounding leaves some digits of, relative to the state; and at the origin.
constexpr double least_relative_step = 1e-9;
constexpr double least_step_at_origin = 1e-16;

/// A length stands if the Hessian holds over this share of it: the first trust radius.
constexpr double least_reach_share = 0.1;

/// Soft modes overrule the length if they show one that is this much longer, or shorter. A mode may
/// be soft by accident, so the shorter one is given a margin. Beyond the last, all is linear.
constexpr double far_longer = 30;
constexpr double far_shorter = 100;
constexpr double shorter_margin = 3;
constexpr double endless = 1e9;

/// Scales that differ by less are not worth a change of norm.
constexpr double wide_spread = 30;

/// Rows are measured by this many differences, each of this share of the length.
constexpr int row_probes = 8;
constexpr double row_step_share = 1e-4;

/// A row within this factor of the largest is left alone. Others grow by at most the second in one
/// round, so as not to leap past where they cease to be linear.
constexpr double like_rows = 4;
constexpr double most_growth = 16;
constexpr int most_rounds = 12;
constexpr double linear_row = 0.25;

/// The same for differences over the whole length.
constexpr int wide_rounds = 4;
constexpr int wide_probes = 12;
constexpr double fair_share = 0.03;

/// The sizes of the rows of D H D, from differences along random vectors (Bradley and Murray 2011).
class Rows {
public:
    Rows(Objective& objective, const Point& point, RandomVectors& random)
        : scales(point.x.size(), 1.0), objective_(objective), point_(point), random_(random) {}

    /// The largest norm over each, or nothing if they are all within `spread`. A few differences
    /// leave a row small by chance, so it takes many to say otherwise.
    Vector shortfalls(double spread) {
        Vector norms(v_.size());
        Vector found;
        for (int count = 0; count < row_probes; ++count) {
            draw();
            if (!difference(row_step_share, change_)) {
                return {};
            }
            std::ranges::transform(norms, change_, norms.begin(),
                                   [](double a, double b) { return std::sqrt(a * a + b * b); });
            if (largest(found = largest_over(norms)) < spread) {
                return {};
            }
        }
        return drop_nonlinear(found, row_step_share) && largest(found) >= spread ? found : Vector();
    }

    /// The same for differences over the whole length. Some may come near a singularity, so the
    /// mean is geometric.
    Vector wide_shortfalls() {
        Vector means(v_.size(), 1.0);
        for (int count = 0; count < wide_probes; ++count) {
            draw();
            if (!difference(1, change_)) {
                return {};
            }
            std::ranges::transform(means, change_, means.begin(), [](double mean, double entry) {
                return mean * std::pow(std::abs(entry), 1.0 / wide_probes);
            });
        }
        return largest_over(means);
    }

    /// Multiplies each scale by that power of its shortfall.
    void grow(In shortfalls, double power) {
        for (std::size_t i = 0; i < scales.size(); ++i) {
            scales[i] *= std::clamp(std::pow(shortfalls[i], power), 1.0, most_growth);
        }
    }

    /// Shrinks each scale until its row is linear over a fair share of the length. Down a fading
    /// slope a row is small too, and with a large scale all of that slope would pass for a point.
    void shrink_nonlinear() {
        Vector suspects = scales;
        for (bool first = true; largest(suspects) > like_rows; first = false) {
            Vector linear = suspects;
            const bool inside = drop_nonlinear(linear, fair_share);
            for (std::size_t i = 0; i < scales.size(); ++i) {
                // In the first round the others' motion may be to blame.
                const bool suspect = suspects[i] > like_rows && (!inside || linear[i] == 1);
                scales[i] /= suspect && !first ? like_rows : 1;
                suspects[i] = suspect ? scales[i] : 1;
            }
        }
    }

    /// Makes the least scale 1, and returns the greatest.
    double normalize() {
        std::ranges::transform(scales, v_.begin(), [](double scale) { return 1 / scale; });
        objective_.space.scale(largest(v_), scales, scales);
        return largest(scales);
    }

    Vector scales;

private:
    double largest(In a) { return objective_.space.max_norm(a); }

    Vector largest_over(Vector sizes) {
        const double top = largest(sizes);
        for (double& size : sizes) {
            size = size > 0 && std::isfinite(top) ? top / size : 1;
        }
        return sizes;
    }

    /// Sets a shortfall to 1 unless its row is linear while the short rows' unknowns alone move. At
    /// a point of inflection, for one, a small row says nothing of its unknown's scale.
    bool drop_nonlinear(Out shortfalls, double share) {
        Vector half(v_.size());
        Vector excess(v_.size());
        for (int count = 0; count < row_probes / 2; ++count) {
            draw();
            for (std::size_t i = 0; i < v_.size(); ++i) {
                v_[i] *= shortfalls[i] > like_rows ? 1 : 0;
            }
            if (!difference(share, change_) || !difference(share / 2, half)) {
                return false;
            }
            for (std::size_t i = 0; i < v_.size(); ++i) {
                excess[i] += std::abs(change_[i] - 2 * half[i]) - linear_row * std::abs(change_[i]);
            }
        }
        for (std::size_t i = 0; i < v_.size(); ++i) {
            shortfalls[i] = excess[i] > 0 || shortfalls[i] <= like_rows ? 1 : shortfalls[i];
        }
        return true;
    }

    /// No entry is near zero, which would hide a diagonal.
    void draw() {
        random_.next(objective_.space, v_);
        for (std::size_t i = 0; i < v_.size(); ++i) {
            v_[i] = scales[i] * (v_[i] + std::copysign(1.0, v_[i])) / 2;
        }
    }

    /// Over that share of the length. False at the edge of the domain.
    bool difference(double share, Out out) {
        const double t = share * objective_.problem.length();
        if (objective_.gradient_beside(point_.x, t, v_, state_, out) != Evaluation::ok) {
            return false;
        }
        for (std::size_t i = 0; i < out.size(); ++i) {
            out[i] = scales[i] * (out[i] - point_.gradient[i]);
        }
        return true;
    }

    Objective& objective_;
    const Point& point_;
    RandomVectors& random_;
    Vector v_ = scales, state_ = scales, change_ = scales;
};

/// How far the Hessian holds along v, as the most that an unknown moves. The gradient is taken at
/// distances that grow from `from`. Empty if it is nowhere linear up to the problem's length, as
/// under much noise. Infinite if it still is at `to`.
std::optional<double> reach(Objective& objective, const Point& point, In v, double from,
                            double to) {
    Space& space = objective.space;
    const double largest = space.max_norm(v);
    Vector state(v.size());
    Vector slope(v.size());
    Vector linear(v.size());
    bool found = false;
    // Of the slope over that distance, from the one where the gradient is linear.
    const auto change = [&](double t) {
        if (objective.gradient_beside(point.x, t / largest, v, state, slope) != Evaluation::ok) {
            return infinity;
        }
        space.add(1, slope, -1, point.gradient, slope);
        space.scale(1 / t, slope, slope);
        for (std::size_t i = 0; found && i < slope.size(); ++i) {
            slope[i] = linear[i] == 0 ? 0 : slope[i];  // Rounding hid this row.
        }
        return space.distance(slope, linear) / space.norm(linear);
    };
    double t = from;
    for (int agreements = 0; agreements < 2; t *= distance_ratio) {
        if (!(t > 0 && largest > 0 && std::isfinite(t) && t <= objective.problem.length())) {
            return std::nullopt;
        }
        agreements = change(t) < linear_change ? agreements + 1 : 0;
        linear.swap(slope);
    }
    found = true;
    // Where the Hessian is bounded the change may level off, or pass, before it is large.
    double held = t / distance_ratio;
    double large = large_change;
    for (double earlier = 0, last = 0;; held = t) {
        if (held >= to) {
            return infinity;
        }
        const double now = change(t = std::min(held * distance_ratio, to));
        if (now >= large) {
            break;
        }
        if (last > weak_change && last > rise * earlier && now < rise * last && t < to) {
            large = last / 2;
            t = std::exchange(held, held / distance_ratio);
            break;
        }
        earlier = std::exchange(last, now);
    }
    if (held >= least_reach_share * objective.problem.length() &&
        t <= far_longer / length_per_reach * objective.problem.length()) {
        return held;  // The length stands, so a rough value will do.
    }
    for (int count = 0; count < bisections; ++count) {
        const double middle = std::sqrt(held) * std::sqrt(t);
        (change(middle) < large ? held : t) = middle;
    }
    if (ripple_reaches * t * space.norm(linear) < point.gradient_norm) {
        return reach(objective, point, v, t, to);
    }
    const auto gradual = [&](double distance) { return change(distance) > gradual_share * large; };
    return gradual(held) || gradual(0.7 * held) ? std::sqrt(held) * std::sqrt(t)
                                                : reach(objective, point, v, t, to).value_or(t);
}

double shortest_step(Objective& objective, In x) {
    const double typical = objective.space.norm(x) / objective.norm_of_ones();
    return typical > 0 ? least_relative_step * typical : least_step_at_origin;
}

Vector random_tangent(Objective& objective, In x, RandomVectors& random) {
    Vector v(x.size());
    random.next(objective.space, v);
    objective.geometry.project(objective.space, x, v);
    return v;
}

}  // namespace

double guess_length(Objective& objective, In x) {
    // A start near the origin says nothing of the problem's length. This suits unknowns near 1.
    constexpr double least_length = 0.1;
    return std::max(objective.space.norm(x) / objective.norm_of_ones(), least_length);
}

void limit_length(Objective& objective, const Point& point, RandomVectors& random) {
    const double to = least_reach_share * objective.problem.length();
    const std::optional<double> held =
        reach(objective, point, random_tangent(objective, point.x, random),
              shortest_step(objective, point.x), to);
    if (held && *held < to) {
        objective.problem.set_length(length_per_reach * *held);
    }
}

double length_of_modes(Objective& objective, const Point& point, ConstBlock modes,
                       RandomVectors& random, bool in_doubt) {
    const double length = objective.problem.length();
    const auto length_along = [&](In v, double slope) {
        const double from = shortest_step(objective, point.x);
        const std::optional<double> held =
            reach(objective, {point.x, point.gradient, slope}, v, from, endless * length);
        return held ? length_per_reach * *held : length;
    };
    Vector mixture(point.x.size());
    combine(objective.space, inputs(modes), SmallVector::Ones(modes.cols), outputs(mixture));
    double found =
        length_along(mixture, gram(objective.space, inputs(modes), inputs(point.gradient)).norm());
    if (found < length / (in_doubt ? 2 * shorter_margin : far_shorter)) {
        return shorter_margin * found;
    }
    if (found > far_longer * length) {
        found = std::min(
            found, length_along(random_tangent(objective, point.x, random), point.gradient_norm));
    }
    return found > far_longer * length && found < infinity ? found : length;
}

void equilibrate(Objective& objective, const Point& point, RandomVectors& random) {
    Problem& problem = objective.problem;
    const double plain_length = problem.length();
    Rows rows(objective, point, random);
    // By the root, since a scale multiplies both a row and a column (Ruiz 2001).
    for (int round = 0; round < most_rounds; ++round) {
        const Vector shortfalls = rows.shortfalls(round == 0 ? wide_spread : 2 * like_rows);
        if (shortfalls.empty()) {
            break;
        }
        rows.grow(shortfalls, 0.5);
    }
    // Then the nonlinear terms have their say, as the Hessian at one point is partly accident.
    for (int round = 0; rows.normalize() > wide_spread / 3; ++round) {
        objective.set_scales(rows.scales);
        Vector gradient(point.gradient.begin(), point.gradient.end());
        objective.geometry.solve_mass(gradient);
        problem.set_length(guess_length(objective, point.x));
        limit_length(objective, {point.x, gradient, objective.space.norm(gradient)}, random);
        objective.set_scales({});
        const Vector shortfalls = round < wide_rounds ? rows.wide_shortfalls() : Vector();
        if (shortfalls.empty()) {
            break;
        }
        rows.grow(shortfalls, 1.0 / 3);
    }
    rows.shrink_nonlinear();
    if (rows.normalize() > wide_spread) {
        objective.set_scales(std::move(rows.scales));
    } else {
        problem.set_length(plain_length);
    }
}

}  // namespace phisd
