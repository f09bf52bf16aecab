#include "explore/path/explorer.hpp"

#include "explore/family.hpp"
#include "explore/path/interpolation.hpp"

#include <fmt/format.h>

namespace phisd::path {

namespace {

/// At a loose tolerance, the errors of two different points may overlap. They are surely one if no
/// unknown differs by more than this many lengths.
constexpr double surely_same = 0.1;
/// Else they are one if the energy halfway is no higher than their residuals explain, over this
/// share of their distance.
constexpr double level_share = 0.25;

/// Gaps are only ranked by their length, which needs no thorough alignment.
constexpr Index ranking_orientations = 12;

}  // namespace

Explorer::Explorer(Pair& plugins, const PathOptions& settings, Network& found)
    : pair(plugins), options(settings), network(found) {
    meter.set_counts(network.counts);
}

void Explorer::poll() const {
    if (options.cancelled && options.cancelled()) {
        throw Error(Status::interrupted, "interrupted");
    }
    if (const auto most = options.search.max_calls; most && meter.counts().gradients >= *most) {
        throw Error(Status::max_iter,
                    fmt::format("the limit of {} gradient calls was reached", *most));
    }
}

SearchOptions Explorer::search_options(Index index) const {
    SearchOptions chosen = options.search;
    chosen.index = index;
    chosen.check = true;
    chosen.keep_snapshot = false;
    chosen.coarse = false;  // A coarse grid may have other basins.
    chosen.masses.clear();
    chosen.max_calls.reset();
    return chosen;
}

Result Explorer::seek(In start, SearchOptions chosen, const Observer& observer) {
    bool cancelled = false;
    const auto goes_on = [&] {
        cancelled = cancelled || (options.cancelled && options.cancelled());
        return !cancelled;
    };
    chosen.check_observer = [&](const Counts& /*spent*/) { return goes_on(); };
    Result result = search(problem, metric, start, chosen, [&](const Progress& progress) {
        return goes_on() && (!observer || observer(progress));
    });
    if (cancelled) {
        throw Error(Status::interrupted, "interrupted");
    }
    if (result.status != Status::converged) {
        poll();
    }
    if (result.status == Status::bad_input) {
        throw OutOfMemory(result.message);
    }
    check_counts = add_counts(check_counts, result.check_counts);
    return result;
}

Result Explorer::minimise(In start, const Observer& observer) {
    SearchOptions chosen = search_options(0);
    chosen.recover = false;
    return seek(start, chosen, observer);
}

Result Explorer::persist(Result failed, const Observer& observer) {
    const bool is_over = failed.status == Status::converged || failed.status == Status::diverged ||
                         failed.status == Status::interrupted ||
                         failed.status == Status::plugin_error;
    return is_over ? std::move(failed) : seek(failed.x, search_options(0), observer);
}

std::optional<Node> Explorer::verified(const Result& result, Index index) const {
    return result.status == Status::converged && result.index == index
               ? landscape::make_node(problem, result, options.search.tolerance)
               : std::nullopt;
}

double Explorer::separation(In a, In b) const {
    return network.up_to_symmetry ? problem.distance(a, b)
                                  : problem.space().distance(a, alignment.nearest(a, b));
}

bool Explorer::is_same_point(const Node& a, const Node& b) {
    if (!landscape::energies_agree(a, b)) {
        return false;
    }
    if (separation(a.point.x, b.point.x) > a.radius + b.radius) {
        return landscape::may_be_one_family(a, b) &&
               landscape::one_family(pair, a, b, b.point.x, search_options(a.point.index));
    }
    if (network.up_to_symmetry) {
        return true;
    }
    Space space = problem.space();
    const Vector image = alignment.nearest(a.point.x, b.point.x);
    Vector difference(image.size());
    space.add(1, image, -1, a.point.x, difference);
    return space.max_norm(difference) <= surely_same * problem.length() ||
           (a.point.index == 0 && is_level_between(a, image, b));
}

bool Explorer::is_level_between(const Node& a, In image, const Node& b) {
    Objective objective(problem);
    const Vector halfway = state_between(objective, alignment.layout(), a.point.x, image, 0.5);
    Vector g(halfway.size());
    if (!a.point.energy || !b.point.energy || objective.gradient(halfway, g) != Evaluation::ok) {
        return false;
    }
    const double slack =
        level_share * std::max(a.gradient, b.gradient) * objective.space.distance(a.point.x, image);
    return problem.energy(halfway).value_or(infinity) <=
           std::max(*a.point.energy, *b.point.energy) + slack;
}

std::optional<Index> Explorer::find_minimum(const Node& node) {
    const auto distance = [&](Index i) {
        const Node& other = network.minima[i].node;
        return landscape::energies_agree(other, node) ? separation(other.point.x, node.point.x)
                                                      : infinity;
    };
    Vector distances(network.minima.size());
    for (Index i = 0; i < std::ssize(distances); ++i) {
        distances[i] = distance(i);
    }
    for (const Index i :
         argsort(std::ssize(distances), std::less(), [&](Index j) { return distances[j]; })) {
        if (is_same_point(network.minima[i].node, node)) {
            return i;
        }
    }
    return std::nullopt;
}

Index Explorer::add_minimum(Node node) {
    Minimum added{.node = std::move(node), .attempts = std::vector<Index>(network.minima.size())};
    const Vector& x = added.node.point.x;
    for (const Minimum& other : network.minima) {
        const Vector& target = other.node.point.x;
        added.distances.push_back(problem.space().distance(
            target, network.up_to_symmetry
                        ? alignment.nearest_relabelled(target, x, ranking_orientations)
                        : alignment.nearest(target, x)));
    }
    network.minima.push_back(std::move(added));
    return std::ssize(network.minima) - 1;
}

}  // namespace phisd::path
