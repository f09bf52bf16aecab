// By the splitting lemma, the point's type is that of a reduced energy: a function of the flat
// coordinates, with the gradient made zero in all others. It has a minimum here if its least value
// on a small sphere does not fall as the sphere grows. That rate is the radial slope at the least
// value, so only gradients are needed.
#include "verify/flat_modes.hpp"

#include "solvers/anderson.hpp"

namespace phisd {

namespace {

/// The spheres' radii, as the most that an unknown moves in units of the problem's length. The
/// first at which the energy clearly rises or falls decides. They are close together far out, so as
/// not to leap from a plateau over a well. Those past the length are for a noisy gradient.
constexpr std::array sphere_radii{1e-5, 6e-5, 3e-4, 1.2e-3, 4e-3, 0.012, 0.03, 0.06, 0.12, 0.2, 0.3,
                                  0.42, 0.56, 0.72, 0.9,    1.1,  1.3,   2.0,  4.0,  8.0,  16.0};
constexpr double most_clean_radius = 1.5;
constexpr std::array costly_sphere_radii{1e-3, 8e-3, 0.04, 0.1, 0.2};

/// The state is not quite the critical point. Inside the first of these radii that may cause this
/// many times the state's own slope; inside the second, as much; and beyond it, none.
constexpr double near_radius = 0.01;
constexpr double far_radius = 0.1;
constexpr double near_slopes = 10;

/// In single precision the noise grows with the distance, as this share of the Hessian's part.
constexpr double single_precision = 1e-6;

/// A valley is left once it has turned so far that the relaxation is this share of the radius.
constexpr double turned_share = 0.25;

/// The least value on a sphere is reached when the slope along it is this share of the radial one.
constexpr double tangential_share = 0.01;
constexpr double most_angle = 0.3;

constexpr Index anderson_depth = 8;

/// How hard the test tries.
struct Effort {
    std::span<const double> radii;
    Index level_starts;  ///< Pairs of opposite directions, if the energy is level everywhere.
    Index starts;        ///< And if not.
    Index sphere_steps;
    Index relaxation_steps;
    /// A level energy makes a zero mode if a curvature of this share of the softest would have
    /// shown.
    double resolution;
};
constexpr Effort usual_effort{sphere_radii, 2, 8, 100, 30, 3e-3};
constexpr Effort costly_effort{costly_sphere_radii, 1, 4, 25, 12, 0.03};

/// From noise and rounding, in the slope along any of the modes.
double slope_error_along(const Hessian& hessian, ConstBlock modes) {
    double most = 0;
    for (Index j = 0; j < modes.cols; ++j) {
        most = std::max(most, hessian.slope_error(modes.col(j)));
    }
    return most;
}

class ReducedEnergy {
public:
    /// The gradient in the flat coordinates.
    struct Slope {
        SmallVector along;
        double error = 0;  ///< From what is left to relax.
    };

    ReducedEnergy(const Point& point, Hessian& hessian, ConstBlock flat, const NewtonSolver& solve,
                  double softest, Index most_steps)
        : point_(point),
          hessian_(hessian),
          flat_(flat),
          solve_(solve),
          jitter_(2 * hessian.gradient_error() / softest),
          most_steps_(most_steps) {}

    /// Relaxes the state itself, from which all else is then measured.
    std::optional<Slope> relax_centre() {
        const double extent = hessian_.objective.extent();
        Vector response(centre_.size());
        std::optional<Slope> slope = relax(SmallVector::Zero(flat_.cols), response,
                                           sphere_radii[0] * extent, far_radius * extent);
        centre_ = std::move(response);
        return slope;
    }

    /// At these coordinates. `response` is the displacement in all other directions: a guess, which
    /// is improved. Empty if the relaxation fails, or goes farther than the coordinates do.
    std::optional<Slope> at(const SmallVector& coordinates, Out response) {
        return relax(coordinates, response, coordinates.norm(), coordinates.norm() + jitter_);
    }

    [[nodiscard]] double slope_error() const { return slope_error_; }
    [[nodiscard]] bool has_turned(In response, double radius) const {
        return space_.norm(response) > turned_share * radius + jitter_;
    }

    void displacement(const SmallVector& coordinates, In response, Out out) {
        combine(space_, inputs(flat_), coordinates, outputs(out));
        space_.add(1, out, 1, response, out);
    }

private:
    std::optional<Slope> relax(const SmallVector& coordinates, Out response, double radius,
                               double reach) {
        Anderson anderson(space_, anderson_depth);
        for (Index count = 0; count < most_steps_; ++count) {
            displacement(coordinates, response, step_);
            space_.add(1, step_, 1, centre_, step_);
            if (hessian_.objective.gradient_beside(point_.x, 1, step_, state_, gradient_) !=
                Evaluation::ok) {
                break;
            }
            const SmallVector along = gram(space_, inputs(flat_), inputs(gradient_));
            subtract(space_, inputs(flat_), along, gradient_);
            hessian_.project(gradient_);
            const double residual = space_.norm(gradient_);
            const double moved = space_.norm(response);
            if (residual <= hessian_.gradient_error() && moved <= reach) {
                return Slope{along, residual * std::min(1.0, moved / radius)};
            }
            space_.scale(-1, gradient_, gradient_);
            solve_(gradient_, step_);
            // The residual times the valley's tilt, which is twice its mean, with a margin.
            const double error = 4 * residual * (moved + space_.norm(step_)) / radius;
            const double radial = std::abs(along.dot(coordinates)) / radius;
            if (error <= std::max(0.1 * radial, slope_error_ / 2) && moved <= reach) {
                return Slope{along, error};
            }
            anderson.advance(response, step_);
            if (!(space_.norm(response) < 4 * reach)) {
                break;
            }
        }
        return std::nullopt;
    }

    const Point& point_;
    Hessian& hessian_;
    ConstBlock flat_;
    const NewtonSolver& solve_;
    double jitter_;  ///< How far noise may move a relaxed state.
    Index most_steps_;
    double slope_error_ = slope_error_along(hessian_, flat_);
    Space& space_ = hessian_.space;
    Vector centre_ = Vector(space_.size());
    Vector state_ = centre_, gradient_ = centre_, step_ = centre_;
};

class FlatModeTest {
public:
    enum class Trend { rises, level, falls, unknown };

    FlatModeTest(const Point& point, Hessian& hessian, ConstBlock flat, const NewtonSolver& solve,
                 double softest)
        : hessian_(hessian),
          flat_(flat),
          softest_(softest),
          effort_(hessian.objective.problem.traits().costly_gradient ? costly_effort
                                                                     : usual_effort),
          energy_(point, hessian, flat, solve, softest, effort_.relaxation_steps) {}

    /// `level` also stands for rising.
    Trend run() {
        const auto centre = energy_.relax_centre();
        if (!centre) {
            rise_radius_ = first_radius();
            return Trend::unknown;
        }
        own_slope_ = centre->along.norm() + centre->error;
        Trend worst = Trend::level;
        for (Index start = 0; start < starts(); ++start) {
            hessian_.draw(response_);
            const SmallVector direction = gram(space_, inputs(flat_), inputs(response_));
            for (const double sense : {1, -1}) {
                const Trend trend = follow(sense * direction.normalized());
                if (trend == Trend::falls) {
                    return trend;
                }
                worst = trend == Trend::unknown ? trend : worst;
                // A relaxation fails at once along a mode that only borrows its curvature.
                const double reached = trend == Trend::rises ? radius_ : first_radius();
                rise_radius_ = std::max(rise_radius_, trend == Trend::level ? 0 : reached);
            }
        }
        return worst;
    }

    /// The farthest that it went before the energy rose.
    [[nodiscard]] double rise_radius() const { return rise_radius_; }

    /// After `falls`.
    Vector descent() {
        Vector direction(space_.size());
        energy_.displacement(radius_ * direction_, response_, direction);
        space_.scale(1 / space_.norm(direction), direction, direction);
        return direction;
    }

private:
    [[nodiscard]] double first_radius() const {
        return sphere_radii[0] * hessian_.objective.extent();
    }

    [[nodiscard]] Index starts() const {
        return flat_.cols == 1 ? 1 : sloped_ ? effort_.starts : effort_.level_starts;
    }

    /// From sphere to sphere, each time from the least value on the last.
    Trend follow(const SmallVector& direction) {
        const Problem& problem = hessian_.objective.problem;
        const double noise = hessian_.gradient_noise.level();
        direction_ = direction;
        std::ranges::fill(response_, 0.0);
        Vector ray(space_.size());
        double reached = 0;
        for (const double share : effort_.radii) {
            if (noise > 0 ? share < problem.difference_step() / 2 : share > most_clean_radius) {
                continue;
            }
            combine(space_, inputs(flat_), direction_, outputs(ray));
            radius_ = share * problem.length() / space_.max_norm(ray);
            space_.scale(reached > 0 ? std::pow(radius_ / reached, 2) : 0, response_, response_);
            const double offset = share < near_radius ? near_slopes : share < far_radius ? 1 : 0;
            const double known = energy_.slope_error() + offset * own_slope_;
            const double floor = noise > 0 ? single_precision * hessian_.norm * radius_ : 0;
            Trend trend = minimise_on_sphere(std::max(known, floor + offset * own_slope_));
            if (trend == Trend::level && known < floor && falls_steadily(known)) {
                trend = Trend::falls;
            }
            if (trend == Trend::rises || trend == Trend::falls) {
                return trend;
            }
            reached = trend == Trend::level ? radius_ : reached;
            if (reached > 0 &&
                (trend == Trend::unknown || energy_.has_turned(response_, radius_))) {
                break;
            }
        }
        // With no eigenvalue to compare it with, noise could hide any.
        const double resolved = softest_ < infinity ? effort_.resolution * softest_ * reached
                                : noise == 0        ? infinity
                                                    : 0;
        return reached > 0 && energy_.slope_error() <= resolved ? Trend::level : Trend::unknown;
    }

    /// Whether the radial slope is below -`least`, and much the same at several radii nearby, as
    /// noise would not be.
    bool falls_steadily(double least) {
        constexpr int radii = 5;
        Vector response = response_;
        double first = 0;
        for (int i = 0; i < radii; ++i) {
            const auto slope = energy_.at((1 - 0.013 * i) * radius_ * direction_, response);
            const double radial = slope ? slope->along.dot(direction_) : 0;
            first = i == 0 ? radial : first;
            if (!slope || radial >= -least - slope->error || std::abs(radial / first - 1) > 0.4) {
                return false;
            }
        }
        return true;
    }

    /// By the steps of Barzilai and Borwein. Slopes under `floor` count as none.
    Trend minimise_on_sphere(double floor) {
        SmallVector last_direction;
        SmallVector last_tangential;
        Trend trend = Trend::unknown;
        for (Index count = 0; count < effort_.sphere_steps; ++count) {
            const auto slope = energy_.at(radius_ * direction_, response_);
            if (!slope) {
                break;
            }
            const double radial = slope->along.dot(direction_);
            const SmallVector tangential = slope->along - radial * direction_;
            const double least = floor + slope->error;
            const double steepness = tangential.norm();
            sloped_ = sloped_ || slope->along.norm() > least;
            trend = radial < -least ? Trend::falls : Trend::level;
            if (radial > least && steepness <= tangential_share * radial) {
                return Trend::rises;
            }
            if (steepness <= std::max(floor, -radial / 4) || flat_.cols == 1) {
                break;
            }
            double angle = most_angle;
            if (count > 0) {
                const SmallVector turn = direction_ - last_direction;
                const double curvature =
                    turn.dot(tangential - last_tangential) / turn.squaredNorm();
                angle = curvature > 0 ? std::min(angle, steepness / curvature) : angle;
            }
            last_direction = direction_;
            last_tangential = tangential;
            direction_ = (direction_ - angle / steepness * tangential).normalized();
        }
        return trend;
    }

    Hessian& hessian_;
    ConstBlock flat_;
    double softest_;
    const Effort& effort_;
    ReducedEnergy energy_;
    Space& space_ = hessian_.space;
    double own_slope_ = 0;
    double rise_radius_ = 0;
    bool sloped_ = false;
    // Where the test stands.
    double radius_ = 0;
    SmallVector direction_;
    Vector response_ = Vector(space_.size());
};

}  // namespace

void follow_flat_modes(const Point& point, Hessian& hessian, ConstBlock modes,
                       const NewtonSolver& solve, Spectrum& spectrum) {
    Columns flat(modes.rows, 0);
    for (Index i = 0; i < modes.cols; ++i) {
        if (!spectrum.eigenvalues[i].has_sign()) {
            flat.values.insert(flat.values.end(), modes.col(i).begin(), modes.col(i).end());
        }
    }
    FlatModeTest test(point, hessian, flat.view(), solve, spectrum.softest());
    const FlatModeTest::Trend trend = test.run();
    if (trend == FlatModeTest::Trend::falls) {
        spectrum.descent = test.descent();
    } else if (hessian.gradient_noise.level() == 0) {
        // Under noise, a value that is borrowed from so short a distance has no sign anyway.
        spectrum.flat_radius = test.rise_radius();
    }
    // One that lies above a positive eigenvalue is blurred, not flat.
    Sign level = Sign::zero;
    for (Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
        level = each.sign == Sign::positive ? Sign::positive : level;
        if (!each.has_sign()) {
            each.sign = trend == FlatModeTest::Trend::level ? level : Sign::unsettled;
        }
    }
}

}  // namespace phisd
