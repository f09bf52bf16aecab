#include "explore/evidence.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

namespace {

/// Random searches for each class. The more classes a landscape has, the smaller are the basins of
/// its rarest, so the first figure grows with their square, by the next factor, up to the third.
constexpr double least_per_class = 4;
constexpr double per_squared_class = 0.25;
constexpr double usual_per_class = 50;
/// Beyond the first figure they end at this many Hessian products for each class, in the whole run.
/// A point's cost then grows with the problem as a product's does, although searches take more.
constexpr double products_per_class = 16000;
/// Both limits are this many times as high while finds go on, if the index sum is wrong or saddles
/// of higher indices are sought, which attract far fewer starts.
constexpr double persistence = 5;
/// With few unknowns searches cost so little that there are this many over their number, up to the
/// second figure, however few the classes.
constexpr double least_work = 16384;
constexpr double most_for_least_work = 512;

/// Finds have levelled off when as many random searches have been made since the last as before it,
/// and each class that took one has been reached this often. Rare classes suggest unseen ones.
constexpr double usual_arrivals = 6;

/// The spheres' radii, in the largest distance of a known point from the first, or in extents if
/// that is more. The directions are towards and along the unstable modes of so many points, and
/// so many random ones.
constexpr std::array sphere_radii{4.0, 16.0};
constexpr Index most_sampled_points = 32;
constexpr Index random_directions = 64;

Index index_sum(const State& state) {
    Index sum = 0;
    for (const Index i : state.kept()) {
        sum += (state.node(i).point.index % 2 == 0 ? 1 : -1) * std::ssize(state.node(i).images);
    }
    return sum;
}

}  // namespace

bool sum_may_be_fixed(const State& state, const Traits& traits) {
    const auto regular = [&](const Node& node) {
        return !node.point.degenerate && node.point.zero_modes == traits.constraints;
    };
    const bool flat = !traits.geometry || traits.geometry->codimension() == 0;
    return flat && !traits.has_distance && !state.max_energy && state.top_index > 0 &&
           state.catalogue.size() > 0 && std::ssize(state.kept()) == state.catalogue.size() &&
           std::ranges::all_of(state.catalogue.nodes, regular);
}

bool appears_coercive(Problem& problem, const State& state) {
    Objective objective(problem);
    Space& space = objective.space;
    const Vector& centre = state.node(0).point.x;
    OrthonormalBasis forbidden;
    objective.zero_modes(centre, forbidden);
    double spread = state.plans.front().length * objective.norm_of_ones();
    for (const Node& node : state.catalogue.nodes) {
        spread = std::max(spread, space.distance(node.point.x, centre));
    }
    Vector v(centre.size());
    Vector x = v;
    Vector g = v;
    const auto rises_along_v = [&] {
        project_out(space, forbidden.vectors(), v);
        const double norm = space.norm(v);
        for (const double radius : sphere_radii) {
            for (const double t : {radius * spread / norm, -radius * spread / norm}) {
                if (norm > 0 && (objective.gradient_beside(centre, t, v, x, g) != Evaluation::ok ||
                                 !(t * space.dot(g, v) > 0))) {
                    return false;
                }
            }
        }
        return true;
    };
    bool rises = true;
    try {
        for (Index i = 0; rises && i < std::min(state.catalogue.size(), most_sampled_points); ++i) {
            const CriticalPoint& point = state.node(i).point;
            space.add(1, point.x, -1, centre, v);
            rises = rises_along_v();
            for (Index j = 0; rises && j < point.index; ++j) {
                space.copy(point.modes.col(j), v);
                rises = rises_along_v();
            }
        }
        const Index draws = problem.traits().costly_gradient ? 1 : random_directions;
        for (Index draw = 0; rises && draw < draws; ++draw) {
            space.randomize(0, draw, v);
            rises = rises_along_v();
        }
    } catch (const PluginError&) {
        return false;  // Far out, a healthy plugin may fail.
    }
    return rises;
}

bool misses_index_sum(const State& state, const Traits& traits) {
    return state.coercive.value_or(false) && sum_may_be_fixed(state, traits) &&
           index_sum(state) != 1;
}

Index wanted_random_searches(const State& state, const Traits& traits, double effort) {
    const std::vector<Index> kept = state.kept();
    if (state.top_index == 0 || kept.empty()) {
        return 0;
    }
    const auto classes = static_cast<double>(kept.size());
    const bool wrong_sum = misses_index_sum(state, traits);
    const double allowed = classes * (wrong_sum || state.top_index > 1 ? persistence : 1);
    const bool affords =
        static_cast<double>(state.counts.hessian_products) < effort * allowed * products_per_class;
    const double most = affords ? allowed * usual_per_class : 0;
    double least = least_per_class * classes;
    if (!traits.costly_gradient) {
        const double per_class = std::min(per_squared_class * classes * classes, usual_per_class);
        least = std::max(
            {least, std::min(classes * per_class, most),
             std::min(least_work / static_cast<double>(traits.size), most_for_least_work)});
    }
    const bool rare = std::ranges::any_of(kept, [&](Index i) {
        const Visit& visit = state.visits[i];
        return visit.found_at_random &&
               static_cast<double>(visit.arrivals) < effort * usual_arrivals;
    });
    const double levelled = wrong_sum || rare
                                ? infinity
                                : (1 + effort) * static_cast<double>(state.random_searches_at_find);
    constexpr double most_countable = 1e18;
    return std::llround(
        std::min(std::max(effort * least, std::min(effort * most, levelled)), most_countable));
}

Evidence gather_evidence(const State& state, const Traits& traits) {
    Evidence evidence;
    if (state.coercive.value_or(false) && sum_may_be_fixed(state, traits)) {
        evidence.expected_index_sum = 1;
    }
    for (const Index i : state.kept()) {
        evidence.discoveries.push_back(state.visits[i].found_at);
        evidence.found_once += state.visits[i].arrivals == 1 ? 1 : 0;
    }
    return evidence;
}

std::string describe(const Evidence& evidence, Index searches, bool all_indices) {
    const std::string levelling = fmt::format("the last {} of {} searches found nothing new",
                                              searches - evidence.discoveries.back(), searches);
    if (evidence.index_sum != evidence.expected_index_sum.value_or(evidence.index_sum)) {
        return fmt::format(
            "points are missing{}, as the index sum is {} and not {}; {}, but a higher effort may",
            all_indices ? "" : " or have a higher index", evidence.index_sum,
            *evidence.expected_index_sum, levelling);
    }
    return fmt::format("{}{}; more points may exist", levelling,
                       evidence.expected_index_sum ? ", and the index sum is as expected" : "");
}

}  // namespace phisd::landscape
