#include "explore/path/network.hpp"

#include <fmt/format.h>

// The order of the members here and below is the checkpoint's format.
namespace phisd {

static void members(Packer& packer, Descent& descent) {
    packer(descent.minimum, descent.arc_lengths, descent.energies, descent.images,
           descent.image_arc_lengths);
}

}  // namespace phisd

namespace phisd::path {

static void members(Packer& packer, Saddle& saddle) {
    packer(saddle.node, saddle.node.noisy, saddle.descents);
}

static void members(Packer& packer, Minimum& minimum) {
    packer(minimum.node, minimum.node.noisy, minimum.distances, minimum.attempts);
}

static void members(Packer& packer, Guess& guess) { packer(guess.x, guess.tangent); }

namespace {

constexpr Index path_format = 1;

/// Each string that has left a gap open makes it count this many times as much.
constexpr double attempt_penalty = 4;

void archive_network(Archive& archive, Network& network) {
    Index format = path_format;
    archive("path.format", format);
    if (format > path_format) {
        throw BadInput("the checkpoint was written by a later version of phisd");
    }
    archive("path.starts", network.starts);
    archive("path.relaxations", network.relaxations);
    archive("path.up_to_symmetry", network.up_to_symmetry);
    archive("path.length", network.length);
    archive("path.minima", network.minima);
    archive("path.saddles", network.saddles);
    archive("path.guesses", network.guesses);
    archive("path.gap", network.gap);
    archive("path.strings", network.strings);
    archive("path.searches", network.searches);
    archive("path.failures", network.failures);
    archive("path.counts", network.counts);
    archive("path.check_counts", network.check_counts);
}

void require_consistent(const Network& network, Index size) {
    const Index count = std::ssize(network.minima);
    const auto is_state = [&](const Vector& x) { return std::ssize(x) == size; };
    const auto is_minimum = [&](Index place) { return place >= 0 && place < count; };
    require_intact(std::ranges::all_of(network.starts, is_state));
    for (std::size_t place = 0; const Minimum& minimum : network.minima) {
        require_intact(is_state(minimum.node.point.x) && minimum.distances.size() == place &&
                       minimum.attempts.size() == place);
        ++place;
    }
    for (const auto& [node, descents] : network.saddles) {
        require_intact(is_state(node.point.x) && is_state(node.point.modes.values) &&
                       !node.point.eigenvalues.empty() && descents.size() <= 2);
        for (const Descent& descent : descents) {
            require_intact((!descent.minimum || is_minimum(*descent.minimum)) &&
                           !descent.energies.empty() &&
                           descent.energies.size() == descent.arc_lengths.size() &&
                           descent.images.size() == descent.image_arc_lengths.size() &&
                           std::ranges::all_of(descent.images, is_state));
        }
    }
    for (const Guess& guess : network.guesses) {
        require_intact(is_state(guess.x) && is_state(guess.tangent) &&
                       is_minimum(network.gap.first) && is_minimum(network.gap.second));
    }
}

/// Without an energy, all are alike.
double height(const Saddle& saddle) { return saddle.node.point.energy.value_or(0); }

/// Dijkstra's algorithm. A saddle up to `ceiling` costs `saddle_cost`, and a gap what `gap_cost`
/// says.
std::optional<std::vector<Leg>> cheapest_route(
    const Network& network, Index from, Index to, double ceiling, double saddle_cost,
    const std::function<double(Index, Index)>& gap_cost) {
    const Index count = std::ssize(network.minima);
    Vector cost(count, infinity);
    std::vector<Leg> back(count);
    std::vector<Index> waiting(count);
    std::iota(waiting.begin(), waiting.end(), 0);
    cost[to] = 0;
    for (Index here = to; here != from;) {
        std::erase(waiting, here);
        const auto offer = [&](Index other, double price, std::optional<Index> saddle) {
            if (cost[here] + price < cost[other]) {
                cost[other] = cost[here] + price;
                back[other] = {here, saddle};
            }
        };
        const auto by_height = [&](Index i) { return height(network.saddles[i]); };
        for (const Index i : argsort(std::ssize(network.saddles), std::less(), by_height)) {
            const std::vector<Descent>& sides = network.saddles[i].descents;
            for (std::size_t side = 0; sides.size() == 2 && side < 2; ++side) {
                const std::optional<Index> other = sides[1 - side].minimum;
                if (sides[side].minimum == here && other && by_height(i) <= ceiling) {
                    offer(*other, saddle_cost, i);
                }
            }
        }
        for (const Index other : waiting) {
            offer(other, gap_cost(here, other), std::nullopt);
        }
        here = std::ranges::min(waiting, {}, [&](Index i) { return cost[i]; });
        if (cost[here] == infinity) {
            return std::nullopt;
        }
    }
    std::vector<Leg> route;
    for (Index here = from; here != to; here = route.back().to) {
        route.push_back(back[here]);
    }
    return route;
}

}  // namespace

double Network::distance(Index a, Index b) const {
    return minima[std::max(a, b)].distances[std::min(a, b)];
}

Index Network::attempts(Index a, Index b) const {
    return minima[std::max(a, b)].attempts[std::min(a, b)];
}

void Network::count_failure(const std::string& reason) {
    const auto found = std::ranges::find(failures, reason, &std::pair<std::string, Index>::first);
    ++(found == failures.end() ? failures.emplace_back(reason, 0) : *found).second;
}

Snapshot save(Network network) {
    Snapshot snapshot;
    Archive archive(&snapshot);
    archive_network(archive, network);
    return snapshot;
}

Network load(const Snapshot& snapshot, Index size) {
    Network network;
    Archive archive(snapshot, size);
    archive_network(archive, network);
    require_intact(network.starts.size() == 1 || network.has_two_ends());
    if (std::ssize(network.starts[0]) != size) {
        throw BadInput(fmt::format("the checkpoint has {} unknowns, but the problem has {}",
                                   network.starts[0].size(), size));
    }
    require_consistent(network, size);
    return network;
}

std::optional<std::vector<Leg>> joined_route(const Network& network, Index from, Index to) {
    const auto route_under = [&](double ceiling) {
        return cheapest_route(network, from, to, ceiling, 1, [](Index, Index) { return infinity; });
    };
    Vector heights(network.saddles.size());
    std::ranges::transform(network.saddles, heights.begin(), height);
    std::ranges::sort(heights);
    const auto lowest = std::ranges::partition_point(
        heights, [&](double ceiling) { return !route_under(ceiling); });
    return lowest == heights.end() ? std::nullopt : route_under(*lowest);
}

// The missing-connection algorithm of Carr, Trygubenko and Wales, J. Chem. Phys. 122 (2005) 234903.
// By the square of its length, a long gap costs more than two short ones.
std::optional<std::vector<Leg>> route_with_gaps(const Network& network, Index most_attempts) {
    return cheapest_route(network, 0, 1, infinity, 0, [&](Index a, Index b) {
        const Index attempts = network.attempts(a, b);
        return attempts >= most_attempts
                   ? infinity
                   : std::pow(network.distance(a, b), 2) * std::pow(attempt_penalty, attempts);
    });
}

}  // namespace phisd::path
