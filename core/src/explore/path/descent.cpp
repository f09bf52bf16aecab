#include "explore/path/descent.hpp"

#include <phisd/core/eigenpairs.hpp>

#include "explore/exits.hpp"
#include "explore/flow.hpp"
#include "explore/path/secant_problem.hpp"
#include "explore/track.hpp"
#include "model/metric_upkeep.hpp"

namespace phisd::path {

namespace {

/// Where steepest descent begins, as a fraction of the distance over which the curvature holds.
constexpr double flow_offset = 0.1;
/// With a costly gradient that distance is not measured. A flow begins this many lengths away in
/// the unknown that moves most, and a minimisation the second number.
constexpr double costly_flow_offset = 0.03;
constexpr double minimisation_offset = 0.1;

/// A costly descent has reached a known minimum within this share of that one's distance from the
/// saddle.
constexpr double arrival_share = 0.15;
/// A costly flow hands over to a minimisation when its gradient has fallen to this share of its
/// peak, or is within the tolerance and well past that peak.
constexpr double handover_share = 0.03;
constexpr double costly_flow_tolerance = 1e-2;
/// Up to this size a costly flow begins with the whole Hessian, and then needs no products.
constexpr Index most_secant_unknowns = 300;

constexpr double unstable_mode_tolerance = 1e-4;

/// A descent keeps up to this many states, and of large ones no more than this many numbers.
constexpr Index most_images = 100;
constexpr Index most_image_values = Index{1} << 16;

/// A descent that found no minimum may have run off, and would dwarf the other in the profile.
void cut_to_length_of(const Descent& other, Descent& descent) {
    if (descent.minimum || !other.minimum) {
        return;
    }
    const auto kept = [&](const Vector& lengths) {
        return std::ranges::upper_bound(lengths, other.arc_lengths.back()) - lengths.begin();
    };
    descent.energies.resize(kept(descent.arc_lengths));
    descent.arc_lengths.resize(descent.energies.size());
    descent.images.resize(kept(descent.image_arc_lengths));
    descent.image_arc_lengths.resize(descent.images.size());
}

struct Departure {
    Vector source;
    Vector direction;
    double curvature = 0;
};

class Descender {
public:
    Descender(Explorer& explorer, Node saddle) : explorer_(explorer), saddle_(std::move(saddle)) {
        if (follows_flow_ && explorer_.costly && problem_.size() <= most_secant_unknowns) {
            hessian_ = SecantProblem::hessian_at(problem_, saddle_.point.x);
        }
    }

    std::vector<Descent> both_sides() {
        renew_flow_problem();
        Departure departure = unstable_mode(saddle_.point);
        std::vector<Descent> sides{one_side(departure)};
        problem_.set_length(saddle_.length);
        renew_flow_problem();
        problem_.space().scale(-1, departure.direction, departure.direction);
        sides.push_back(one_side(departure));
        cut_to_length_of(sides[0], sides[1]);
        cut_to_length_of(sides[1], sides[0]);
        return sides;
    }

private:
    void renew_flow_problem() {
        const Vector& masses = explorer_.options.masses;
        weighted_ = hessian_.size() > 0 ? std::make_unique<SecantProblem>(problem_, masses,
                                                                          saddle_.point.x, hessian_)
                                        : std::make_unique<WeightedProblem>(problem_, masses);
    }

    /// A matrix's products cost less than the upkeep of the problem's metric would.
    Metric& flow_metric() { return hessian_.size() > 0 ? identity_ : explorer_.metric; }

    template <class Point>
    Departure unstable_mode(const Point& point) {
        if (!follows_flow_ || !is_weighted()) {
            const In mode = point.modes.col(0);
            return {point.x, {mode.begin(), mode.end()}, point.eigenvalues.front()};
        }
        build_afresh(flow_metric(), point.x, 1);
        Eigenpairs lowest =
            lowest_eigenpairs(*weighted_, &flow_metric(), point.x, 1, unstable_mode_tolerance);
        return {point.x, std::move(lowest.vectors.values), lowest.values.front()};
    }

    Vector first_state(const Departure& departure) {
        Objective objective(*weighted_);
        const auto& [source, direction, curvature] = departure;
        if (!explorer_.costly) {
            return landscape::step_off(objective, source, direction, curvature, flow_offset);
        }
        const double offset = follows_flow_ ? costly_flow_offset : minimisation_offset;
        Vector x(source.size());
        objective.move(source, offset * saddle_.length / objective.space.max_norm(direction),
                       direction, x);
        return x;
    }

    Descent one_side(Departure departure) {
        Track track(*weighted_, saddle_.point,
                    std::clamp<Index>(most_image_values / problem_.size(), 3, most_images));
        for (int push = 0;; ++push) {
            known_.reset();
            Vector x = first_state(departure);
            if (follows_flow_ && !flow(departure, x, track)) {
                return fail(track, Status::diverged);
            }
            const bool may_push = !explorer_.costly && push < landscape::most_ridge_pushes;
            const Result result = known_ ? Result() : minimise(x, track, may_push);
            if (known_) {
                return arrive(track, *known_);
            }
            if (std::optional<Node> node = explorer_.verified(result, 0)) {
                track.add(result.x, {}, result.energy);
                const std::optional<Index> same = explorer_.find_minimum(*node);
                return track.finish(same ? *same : explorer_.add_minimum(std::move(*node)));
            }
            if (!may_push || result.index.value_or(0) == 0) {
                return fail(track, result.status);
            }
            departure = unstable_mode(result);
        }
    }

    Descent fail(Track& track, Status status) {
        explorer_.network.count_failure("descent_" + std::string(to_string(status)));
        return track.finish(std::nullopt);
    }

    Descent arrive(Track& track, Index minimum) {
        const CriticalPoint& point = explorer_.network.minima[minimum].node.point;
        // An image under a symmetry is not known, so the track ends a little short of it.
        track.add(explorer_.network.up_to_symmetry
                      ? track.x()
                      : explorer_.alignment.nearest(track.x(), point.x),
                  {}, point.energy);
        return track.finish(minimum);
    }

    /// Moves x to the end of steepest descent. False if that has no bottom.
    bool flow(const Departure& departure, Vector& x, Track& track) {
        double steepest = 0;
        landscape::FlowOptions options;
        options.has_arrived = [&](In state, double gradient, double distance) {
            return !explorer_.costly && recognises(state, gradient, distance);
        };
        options.observer = [&](In state, In g) {
            explorer_.poll();
            track.add(state, g);
            if (!explorer_.costly) {
                return true;
            }
            const double slope = residual_of(g);
            steepest = std::max(steepest, slope);
            const double enough = std::min(explorer_.options.search.tolerance, steepest / 2);
            return slope > std::max(handover_share * steepest, enough);
        };
        if (explorer_.costly) {
            options.tolerance = costly_flow_tolerance;
        }
        landscape::FlowEnd end = landscape::steepest_descent(
            *weighted_, flow_metric(), departure.source, x, departure.curvature, options);
        x = std::move(end.x);
        return end.status != Status::diverged;
    }

    [[nodiscard]] bool is_weighted() const {
        return weighted_->traits().geometry != problem_.traits().geometry;
    }

    /// Of a gradient in the weighted inner product, as a search would measure it.
    double residual_of(In gradient) {
        Vector g(gradient.begin(), gradient.end());
        if (is_weighted()) {
            weighted_->traits().geometry->apply_mass(g);
        }
        const auto& own = explorer_.options.search.residual;
        return own ? own(g) : problem_.traits().residual_weight * problem_.space().norm(g);
    }

    Result minimise(In start, Track& track, bool stops_on_ridge) {
        const Observer observer = [&](const Progress& progress) {
            Vector g(progress.gradient.begin(), progress.gradient.end());
            if (is_weighted()) {
                weighted_->traits().geometry->solve_mass(g);
            }
            track.add(progress.x, g);
            return !explorer_.costly || !is_near_known_minimum(progress.x);
        };
        Result result = explorer_.minimise(start, observer);
        return stops_on_ridge && result.index.value_or(0) > 0
                   ? result
                   : explorer_.persist(std::move(result), observer);
    }

    /// The flow is about that far from its end.
    bool recognises(In x, double gradient, double distance) {
        Objective objective(problem_);
        const Vector& masses = explorer_.options.masses;
        const double lightest = masses.empty() ? 1 : std::ranges::min(masses);
        const double heaviest = masses.empty() ? 1 : std::ranges::max(masses);
        const Node here = landscape::make_candidate(
            objective, {x.begin(), x.end()}, problem_.energy(x), distance / std::sqrt(lightest),
            gradient * std::sqrt(heaviest));
        return find_known([&](const Node& minimum) {
            return landscape::energies_agree(here, minimum) &&
                   explorer_.separation(minimum.point.x, x) <= here.radius;
        });
    }

    bool is_near_known_minimum(In x) {
        return find_known([&](const Node& minimum) {
            return explorer_.separation(minimum.point.x, x) <=
                   arrival_share * explorer_.separation(minimum.point.x, saddle_.point.x);
        });
    }

    bool find_known(const std::function<bool(const Node&)>& matches) {
        const std::vector<Minimum>& minima = explorer_.network.minima;
        if (const auto found = std::ranges::find_if(minima, matches, &Minimum::node);
            found != minima.end()) {
            known_ = found - minima.begin();
        }
        return known_.has_value();
    }

    Explorer& explorer_;
    Problem& problem_ = explorer_.problem;
    const Node saddle_;
    /// Between two ends, a costly gradient is not spent on the exact path.
    const bool follows_flow_ = !explorer_.costly || !explorer_.network.has_two_ends();
    Small hessian_;
    landscape::IdentityMetric identity_;
    std::unique_ptr<WeightedProblem> weighted_;
    std::optional<Index> known_;  ///< The minimum that the descent in hand has reached.
};

}  // namespace

void descend(Explorer& explorer, Index saddle) {
    const Node& node = explorer.network.saddles[saddle].node;
    explorer.problem.set_length(node.length);
    explorer.network.saddles[saddle].descents = Descender(explorer, node).both_sides();
}

}  // namespace phisd::path
