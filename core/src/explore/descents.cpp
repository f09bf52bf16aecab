// A landscape's own descents keep only their ends. These repeat them once the points are known, so
// that an end is recognised among those and needs no search or check.
#include <phisd/core/descents.hpp>
#include <phisd/core/eigenpairs.hpp>

#include "explore/exits.hpp"
#include "explore/flow.hpp"
#include "explore/track.hpp"
#include "model/metric_upkeep.hpp"
#include "model/scales.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd {

namespace {

/// A flow is at a point within this share of its distance from the saddle,
constexpr double end_distance_share = 0.01;
/// if their energies agree to this share of its fall.
constexpr double end_energy_share = 1e-3;
/// At rest, energies that agree this well show a state that the point stands for.
constexpr double image_energy_share = 1e-5;

/// A side that has no listed end is followed this many times as far as the farthest point, and for
/// this many steps, which are a few turns of a limit cycle.
constexpr double open_side_reach = 2;
constexpr Index most_open_side_steps = 600;

/// For shorter steps than a landscape's own, where the curve itself is drawn or the energy is the
/// gradient's integral. An orbit may spiral for long, and would run out of such steps.
constexpr double fine_flow_tolerance = 2e-4;

constexpr double ridge_mode_tolerance = 1e-2;

/// The flow of two unknowns, backwards in time.
class ReversedProblem final : public Problem {
public:
    explicit ReversedProblem(Problem& problem)
        : Problem({.size = problem.size(),
                   .length = problem.traits().length,
                   .has_energy = problem.traits().has_energy,
                   .non_gradient = problem.traits().non_gradient}),
          inner_(problem) {}

private:
    bool compute_gradient(In x, Out g) override {
        const bool ok = inner_.gradient(x, g) == Evaluation::ok;
        std::ranges::transform(g, g.begin(), std::negate());
        return ok;
    }
    double compute_energy(In x) override { return -inner_.energy(x).value_or(NAN); }

    Problem& inner_;
};

class Tracer {
public:
    Tracer(Problem& problem, Metric& metric, std::span<const CriticalPoint> points,
           const Transition& transition, const TraceOptions& options)
        : problem_(problem),
          metric_(metric),
          points_(points),
          saddle_(points[transition.saddle]),
          ends_(transition.minima),
          options_(options) {
        double farthest = 0;
        for (const CriticalPoint& point : points) {
            farthest = std::max(farthest, is_open() ? space_.distance(point.x, saddle_.x) : 0);
        }
        problem_.set_length(natural_length());
        reach_ = open_side_reach * std::max(farthest, objective_.extent());
    }
    Tracer(const Tracer&) = delete;
    ~Tracer() { problem_.set_length(earlier_length_); }

    std::array<Descent, 2> both_sides(int pushes) {
        const Index most_images = options_.keep_images ? std::numeric_limits<Index>::max() : 3;
        const Track track(problem_, saddle_, most_images);
        std::vector<std::optional<Index>> wanted(ends_.begin(), ends_.end());
        std::array<Descent, 2> sides;
        for (std::size_t side = 0; side < 2; ++side) {
            sides.at(side) = follow(track, exit_of(saddle_, side), wanted, pushes);
            if (const auto met = std::ranges::find(wanted, sides.at(side).minimum);
                met != wanted.end()) {
                wanted.erase(met);
            }
        }
        const auto matches = [&](std::size_t first) {
            return (sides[0].minimum == ends_.at(first) ? 1 : 0) +
                   (sides[1].minimum == ends_.at(1 - first) ? 1 : 0);
        };
        if (matches(1) > matches(0)) {
            std::swap(sides[0], sides[1]);
        }
        return sides;
    }

private:
    struct Start {
        Vector source;
        Vector direction;
        double curvature = 0;
    };

    [[nodiscard]] bool is_open() const { return !ends_[0] || !ends_[1]; }

    /// The lengths that the searches found are not kept, but the way to a minimum gives one.
    double natural_length() {
        if (problem_.traits().length > 0) {
            return problem_.traits().length;
        }
        const std::optional<Index> end = ends_[0] ? ends_[0] : ends_[1];
        return end ? problem_.distance(points_[*end].x, saddle_.x) / objective_.norm_of_ones()
                   : guess_length(objective_, saddle_.x);
    }

    Start exit_of(const CriticalPoint& point, std::size_t side) {
        Start start{point.x, Vector(point.x.size()), point.eigenvalues.front()};
        space_.scale(side == 0 ? 1 : -1, point.modes.col(0), start.direction);
        return start;
    }

    /// A symmetry can hold the flow on a ridge, down to another saddle. It goes on from there, on a
    /// side that leads to a `wanted` end if there is one.
    Descent follow(Track track, const Start& start, std::span<const std::optional<Index>> wanted,
                   int pushes) {
        const auto [x, rests] = flow(start, track);
        if (const std::optional<Index> end = minimum_at(x, rests)) {
            const CriticalPoint& point = points_[*end];
            track.add(space_.distance(point.x, x) <= tolerance_at(x) ? point.x : x, {},
                      point.energy);
            return track.finish(end);
        }
        if (!rests || pushes == 0) {
            return track.finish(std::nullopt);
        }
        const bool dense = is_small(objective_);
        if (!dense) {
            build_afresh(metric_, x, 1);
        }
        Eigenpairs lowest =
            lowest_eigenpairs(problem_, dense ? nullptr : &metric_, x, 1, ridge_mode_tolerance);
        if (lowest.values.empty() || !(lowest.values.front() < 0)) {
            return track.finish(std::nullopt);
        }
        const CriticalPoint ridge{
            .x = x, .eigenvalues = std::move(lowest.values), .modes = std::move(lowest.vectors)};
        Descent first = follow(track, exit_of(ridge, 0), wanted, pushes - 1);
        if (std::ranges::count(wanted, first.minimum) > 0) {
            return first;
        }
        Descent second = follow(std::move(track), exit_of(ridge, 1), wanted, pushes - 1);
        return std::ranges::count(wanted, second.minimum) > 0 ? second : first;
    }

    /// Where it ends, and whether it has come to rest there.
    std::pair<Vector, bool> flow(const Start& start, Track& track) {
        Index steps = 0;
        bool given_up = false;
        landscape::FlowOptions options{
            .stop = options_.stop,
            .has_arrived = [&](In x, double /*gradient*/,
                               double /*distance*/) { return minimum_at(x, false).has_value(); },
            .observer =
                [&](In x, In g) {
                    track.add(x, g);
                    given_up = is_open() && (++steps > most_open_side_steps ||
                                             space_.distance(x, saddle_.x) > reach_);
                    return !given_up;
                }};
        const Traits& traits = problem_.traits();
        if (!traits.non_gradient && (options_.keep_images || !traits.has_energy)) {
            options.tolerance = fine_flow_tolerance;
        }
        const Vector first = landscape::step_off(objective_, start.source, start.direction,
                                                 start.curvature, landscape::descent_offset);
        landscape::FlowEnd end = landscape::steepest_descent(problem_, metric_, start.source, first,
                                                             start.curvature, options);
        if (end.status == Status::interrupted) {
            throw Error(end.status, "interrupted");
        }
        return {std::move(end.x), end.status == Status::converged && !given_up};
    }

    double tolerance_at(In x) { return end_distance_share * space_.distance(x, saddle_.x); }

    /// The nearest listed minimum, if x is at it. A flow that `rests` may also be at a state for
    /// which one of the ends stands: an image under the problem's group, or one of a family.
    std::optional<Index> minimum_at(In x, bool rests) {
        const std::optional<double> energy = problem_.energy(x);
        const auto is_level = [&](const CriticalPoint& point, double share) {
            return energy && point.energy && saddle_.energy &&
                   std::abs(*energy - *point.energy) <= share * (*saddle_.energy - *point.energy);
        };
        std::optional<Index> nearest;
        double least = tolerance_at(x);
        for (Index id = 0; id < std::ssize(points_); ++id) {
            const CriticalPoint& point = points_[id];
            if (point.index == 0 && (!point.energy || is_level(point, end_energy_share))) {
                if (const double distance = problem_.distance(point.x, x); distance <= least) {
                    least = distance;
                    nearest = id;
                }
            }
        }
        for (const std::optional<Index>& end : ends_) {
            if (!nearest && rests && end && is_level(points_[*end], image_energy_share)) {
                nearest = end;
            }
        }
        return nearest;
    }

    Problem& problem_;
    Metric& metric_;
    std::span<const CriticalPoint> points_;
    const CriticalPoint& saddle_;
    std::array<std::optional<Index>, 2> ends_;
    const TraceOptions& options_;
    Objective objective_{problem_};
    Space& space_ = objective_.space;
    const double earlier_length_ = problem_.length();
    double reach_ = 0;
};

}  // namespace

std::array<Descent, 2> trace_descents(Pair& pair, std::span<const CriticalPoint> points,
                                      const Transition& transition, const TraceOptions& options) {
    return Tracer(*pair.problem, *pair.metric, points, transition, options)
        .both_sides(landscape::most_ridge_pushes);
}

std::vector<Descent> trace_ascents(Pair& pair, std::span<const CriticalPoint> points, Index saddle,
                                   const TraceOptions& options) {
    Problem& problem = *pair.problem;
    const CriticalPoint& start = points[saddle];
    if (problem.size() != 2 || problem.traits().geometry || start.zero_modes > 0 ||
        start.eigenvalues.size() < 2 || std::ranges::count(points, 2, &CriticalPoint::index) == 0) {
        return {};
    }
    std::vector<CriticalPoint> reversed;
    for (const CriticalPoint& point : points) {
        reversed.push_back({.x = point.x,
                            .index = 2 - point.index,
                            .energy = point.energy ? std::optional(-*point.energy) : std::nullopt});
    }
    // By the theorem of Cayley and Hamilton, H less its first eigenvalue maps onto the second's
    // eigenvector, whether or not H is symmetric.
    const Vector across{-start.modes.col(0)[1], start.modes.col(0)[0]};
    Columns stable(2, 1);
    problem.linearize(start.x);
    problem.hessian_product(across, stable.view());
    Space space = problem.space();
    space.add(1, stable.values, -start.eigenvalues[0], across, stable.values);
    space.scale(1 / space.norm(stable.values), stable.values, stable.values);
    reversed[saddle].modes = std::move(stable);
    reversed[saddle].eigenvalues = {-start.eigenvalues[1]};

    ReversedProblem backwards(problem);
    landscape::IdentityMetric identity;
    std::vector<Descent> ascents;
    for (Descent& side :
         Tracer(backwards, identity, reversed, {.saddle = saddle}, options).both_sides(0)) {
        if (side.minimum) {
            ascents.push_back(std::move(side));
        }
    }
    return ascents;
}

}  // namespace phisd
