// Newton's method starts a short way from the branch point in a direction of the kernel, and keeps
// to the hyperplane across that direction, which the known branch does not meet there. That solves
// the Lyapunov-Schmidt reduced equations to whatever order decides them. With one such direction
// there are two starts; with more, they are spread over the sphere.
#include "explore/branch/switching.hpp"

#include "explore/branch/corrector.hpp"

#include <numbers>

namespace phisd::branch {

namespace {

/// The distance of the first try. It is shortened while a branch bends by more than the angle over
/// it. It is lengthened while the new eigenvalues are too small to have signs, or the parameter has
/// moved by less than this share of its square, as when the state is far larger than its length.
constexpr double first_distance = 0.02;
constexpr double distance_factor = 5;
constexpr double most_bend = 0.1;
constexpr double least_shift = 1e-3;
constexpr int most_tries = 12;
/// It is also lengthened while an eigenvalue is under this share of those of the known branch,
/// until the parameter has moved by the second share of the interval.
constexpr double faint_share = 1e-6;
constexpr double most_faint_shift = 2e-3;
/// And at a multiple point while Newton's method fails, up to this.
constexpr double longest_distance = 1;
/// A branch that crosses the known one at a small angle meets the hyperplane this much farther off.
constexpr double reach_factor = 40;
constexpr double departure_accuracy = 1e-7;  ///< In units of the distance.

/// Directions that differ by less are those of one branch. They are known to the square of the
/// bend.
constexpr double same_angle = 0.03;
constexpr double exit_distance = 1e-3;
/// Two branches find one branch point to within this share of the parameter's scale, and to within
/// this distance: where a branch turns, the state is known far less well than the value.
constexpr double same_value = 1e-6;
constexpr double same_place = 2e-3;

/// Starts on a circle: six to each branch of a square's symmetry, and four to a hexagon's.
constexpr Index circle_starts = 48;
/// On a sphere of more dimensions, this many to each of the 3^m - 1 that it may have; up to a
/// limit.
constexpr double starts_per_branch = 8;
constexpr double most_starts = 3000;

/// An orthonormal basis of what the kernel has across the known branch.
std::vector<Extended> basis_across(const Arclength& measure, const Junction& junction) {
    std::vector<Extended> all{measure.unit(junction.tangent)};
    std::vector<Extended> rest;
    for (const Extended& each : junction.kernel) {
        rest.push_back(measure.unit(each));
    }
    // With pivoting. What is left of a direction that the others span is interpolation error.
    constexpr double least_share = 0.02;
    while (!rest.empty()) {
        for (Extended& each : rest) {
            each = measure.sum(1, each, -measure.dot(each, all.back()), all.back());
        }
        const auto longest = std::ranges::max_element(
            rest, {}, [&](const Extended& each) { return measure.norm(each); });
        if (measure.norm(*longest) < least_share && all.size() > 1) {
            break;
        }
        all.push_back(measure.unit(*longest));
        rest.erase(longest);
    }
    all.erase(all.begin());
    return all;
}

/// Unit vectors of that many dimensions, as columns.
Small starting_directions(Index dimensions) {
    if (dimensions <= 1) {
        return dimensions == 1 ? Small{{1.0, -1.0}} : Small();
    }
    if (dimensions == 2) {
        Small circle(2, circle_starts);
        for (Index j = 0; j < circle_starts; ++j) {
            const double angle = 2 * std::numbers::pi * static_cast<double>(j) / circle_starts;
            circle.col(j) << std::cos(angle), std::sin(angle);
        }
        return circle;
    }
    const auto count = static_cast<Index>(
        std::min(most_starts, starts_per_branch * std::pow(3.0, static_cast<double>(dimensions))));
    Small sphere(dimensions, count);
    VectorLayout layout(dimensions);
    Space space(layout);
    RandomVectors random;
    for (Index j = 0; j < count; j += 2) {
        random.next(space, Out(sphere.col(j).data(), dimensions));
        sphere.col(j).normalize();
        sphere.col(j + 1) = -sphere.col(j);
    }
    return sphere;
}

class Switcher {
public:
    Switcher(Equations& equations, const Junction& junction, double room)
        : equations_(equations),
          measure_(equations.use_length(junction.length)),
          junction_(junction),
          first_distance_(std::min(first_distance, room)) {}

    std::vector<Departure> run() {
        const std::vector<Extended> basis = basis_across(measure_, junction_);
        const Small directions = starting_directions(std::ssize(basis));
        for (Index j = 0; j < directions.cols(); ++j) {
            Extended direction = measure_.sum(directions(0, j), basis[0], 0, basis[0]);
            for (Index i = 1; i < directions.rows(); ++i) {
                direction = measure_.sum(1, direction, directions(i, j), basis[i]);
            }
            if (std::optional<Departure> found = depart(direction, others_than(direction, basis))) {
                junction_.add_exit(equations_, junction_.at, found->direction);
                keep(std::move(*found));
            }
        }
        // On a circle a continuous family leaves no room for single branches, so if there are some,
        // what passed for one is a start that found nothing to steer by.
        const auto is_single = [&](const Departure& each) {
            return each.node.inertia.zero_modes <= junction_.nearby.zero_modes;
        };
        if (basis.size() == 2 && std::ranges::any_of(found_, is_single)) {
            std::erase_if(found_, std::not_fn(is_single));
        }
        return std::move(found_);
    }

private:
    /// The state's part of what the basis spans across a direction.
    [[nodiscard]] Columns others_than(const Extended& direction,
                                      const std::vector<Extended>& basis) const {
        constexpr double least_part = 0.1;
        Columns others(std::ssize(direction.x), 0);
        for (const Extended& each : basis) {
            const Vector x = measure_.sum(1, each, -measure_.dot(each, direction), direction).x;
            if (measure_.length(measure_.space.norm(x), 0) > least_part) {
                others.values.insert(others.values.end(), x.begin(), x.end());
            }
        }
        return others;
    }

    /// Whether a branch would pass a value that must have a point before its first one.
    [[nodiscard]] bool skips_stop(double value) const {
        const double own = junction_.at.value;
        return std::ranges::any_of(equations_.stops(), [&](double stop) {
            return !equations_.coincide(own, stop) && (stop - own) * (value - stop) >= 0;
        });
    }

    /// Under the symmetry of a polygon, the eigenvalue that picks the branches' directions is of
    /// high order in the distance. It may pass for a zero mode, or be too small to steer by.
    [[nodiscard]] bool has_faint_mode(const Inertia& inertia) const {
        const SmallVector sizes = as_small(inertia.eigenvalues).cwiseAbs();
        const SmallVector usual = as_small(junction_.nearby.eigenvalues).cwiseAbs();
        return inertia.zero_modes > junction_.nearby.zero_modes ||
               (sizes.size() > 0 && usual.size() > 0 &&
                sizes.minCoeff() < faint_share * usual.maxCoeff());
    }

    /// The branch that this start leads to, unless it is known.
    std::optional<Departure> depart(const Extended& direction, const Columns& others) {
        std::optional<Departure> best;
        double distance = first_distance_;
        // The distance only grows, or only shrinks.
        double factor = 1;
        const auto tries = [&](double change) {
            const bool may = factor == 1 || factor == change;
            factor = may ? change : factor;
            distance *= may ? change : 1;
            return may;
        };
        for (int attempt = 1; attempt <= most_tries; ++attempt) {
            try {
                Corrector corrector(equations_, measure_,
                                    {.guess = measure_.sum(1, junction_.at, distance, direction),
                                     .direction = direction,
                                     .reach = reach_factor * distance,
                                     .accuracy = departure_accuracy * distance,
                                     .damped = true,
                                     .near_branch_point = true,
                                     .held = others},
                                    junction_.nearby);
                const Node& node = corrector.node();
                const Extended chord = measure_.unit(measure_.sum(1, node.at, -1, junction_.at));
                const double bend = measure_.angle(chord, node.tangent);
                const double shift = measure_.length(0, node.at.value - junction_.at.value);
                const bool is_far = bend > most_bend || skips_stop(node.at.value);
                const bool is_close = shift < least_shift * first_distance_ * first_distance_ &&
                                      bend < most_bend / distance_factor;
                if (is_far && best) {
                    break;
                }
                if (attempt < most_tries && (is_far || is_close) &&
                    tries(is_far ? 1 / distance_factor : distance_factor)) {
                    continue;
                }
                // On a parabola, the chord is the mean of the tangents at its ends.
                Extended leaving = measure_.unit(measure_.sum(2, chord, -1, node.tangent));
                if (junction_.has_exit(equations_, junction_.at, leaving)) {
                    return std::nullopt;
                }
                best = {0, corrector.verified(), std::move(leaving)};
                if (!has_faint_mode(best->node.inertia) || shift > most_faint_shift ||
                    !tries(distance_factor)) {
                    break;
                }
            } catch (const Setback& setback) {
                // At a multiple point, a failure is more often for want of anything to steer by.
                const bool grows = setback.kind == Setback::Kind::undecided ||
                                   (others.cols() > 0 && distance < longest_distance);
                if (!tries(grows ? distance_factor : 1 / distance_factor)) {
                    break;
                }
            }
        }
        return best;
    }

    /// Of a continuous family of branches, one.
    void keep(Departure departure) {
        const Node& node = departure.node;
        const auto is_alike = [&](const Departure& other) {
            const Inertia& inertia = other.node.inertia;
            return inertia.zero_modes == node.inertia.zero_modes &&
                   inertia.index == node.inertia.index &&
                   measure_.length(0, other.direction.value - departure.direction.value) <
                       same_angle;
        };
        if (node.inertia.zero_modes <= junction_.nearby.zero_modes ||
            std::ranges::none_of(found_, is_alike)) {
            found_.push_back(std::move(departure));
        }
    }

    Equations& equations_;
    const Arclength measure_;
    Junction junction_;  ///< A copy, whose exits are those that have been seen.
    double first_distance_;
    std::vector<Departure> found_;
};

}  // namespace

bool are_near(Equations& equations, const Arclength& measure, const Extended& a, const Extended& b,
              double within) {
    if (measure.length(0, a.value - b.value) > within) {
        return false;
    }
    Problem& problem = equations.first_problem();
    return measure.distance(a, b) <= within ||
           (problem.traits().has_distance &&
            measure.length(problem.distance(a.x, b.x), a.value - b.value) <= within);
}

bool Junction::is_at(Equations& equations, const Extended& place) const {
    return std::abs(place.value - at.value) <= same_value * equations.scale_at(at.value) &&
           are_near(equations, equations.measure_for(length), at, place, same_place);
}

Extended Junction::exit_of(Equations& equations, const Extended& place,
                           const Extended& direction) const {
    const Arclength measure = equations.measure_for(length);
    const Extended& origin = measure.distance(place, at) <= same_place ? at : place;
    return measure.sum(1, origin, exit_distance / measure.norm(direction), direction);
}

bool Junction::has_exit(Equations& equations, const Extended& place,
                        const Extended& direction) const {
    const Extended exit = exit_of(equations, place, direction);
    return std::ranges::any_of(exits, [&](const Extended& known) {
        return are_near(equations, equations.measure_for(length), known, exit,
                        same_angle * exit_distance);
    });
}

std::vector<Departure> find_departures(Equations& equations, const Junction& junction,
                                       double room) {
    return Switcher(equations, junction, room).run();
}

}  // namespace phisd::branch
