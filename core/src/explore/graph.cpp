// Turns what the searches found into the graph that is reported.
#include "explore/state.hpp"

#include <tuple>

namespace phisd {

std::string_view to_string(Edge::Kind kind) {
    constexpr std::array<std::string_view, 3> names{"descent", "downward", "upward"};
    return names.at(static_cast<std::size_t>(kind));
}

namespace landscape {

namespace {

/// Moves the points into the landscape in their final order, and returns each node's place there.
std::vector<Index> place_points(std::vector<Node>& nodes, std::vector<CriticalPoint>& points) {
    const auto height = [&](Index i) {
        return std::tuple(nodes[i].point.index, nodes[i].point.degenerate, nodes[i].point.energy);
    };
    std::vector<Index> place(nodes.size());
    for (const Index i : argsort(std::ssize(nodes), std::greater(), height)) {
        place[i] = std::ssize(points);
        points.push_back(std::move(nodes[i].point));
    }
    return place;
}

/// Each pair once, by its best evidence, and without the edges that a longer path implies.
std::vector<Edge> essential_edges(const std::vector<Link>& links, Index points) {
    std::vector<Edge> edges(links.size());
    std::ranges::transform(links, edges.begin(), &Link::edge);
    // Edges lead to later points. In this order, all that lies below an edge's end is known when
    // the edge is met, and so is every longer path to that end.
    std::ranges::sort(edges, {}, [](const Edge& e) { return std::tuple(-e.from, e.to, e.kind); });
    std::vector<std::vector<bool>> below(points, std::vector<bool>(points));
    std::vector<Edge> kept;
    for (const Edge& edge : edges) {
        std::vector<bool>& reached = below[edge.from];
        if (!reached[edge.to]) {
            kept.push_back(edge);
            reached[edge.to] = true;
            for (Index i = edge.to; i < points; ++i) {
                reached[i] = reached[i] || below[edge.to][i];
            }
        }
    }
    std::ranges::stable_sort(kept, {}, &Edge::from);
    return kept;
}

std::vector<Transition> list_transitions(const std::vector<CriticalPoint>& points,
                                         const std::vector<Link>& links) {
    std::vector<Transition> transitions;
    for (Index i = 0; i < std::ssize(points); ++i) {
        if (points[i].index == 1 && !points[i].degenerate) {
            transitions.push_back({.saddle = i});
        }
    }
    for (const auto& [edge, sense] : links) {
        const CriticalPoint& saddle = points[edge.from];
        if (saddle.index == 1 && !saddle.degenerate && !points[edge.to].degenerate) {
            Transition& transition = transitions[edge.from - transitions.front().saddle];
            const std::size_t side = sense > 0 ? 0 : 1;
            transition.minima.at(side) = edge.to;
            if (const std::optional<double> bottom = points[edge.to].energy;
                saddle.energy && bottom) {
                transition.barriers.at(side) = *saddle.energy - *bottom;
            }
        }
    }
    return transitions;
}

}  // namespace

Landscape to_landscape(State state) {
    Landscape result{.index = state.top_index,
                     .searches = state.searches,
                     .failures = {state.failures.begin(), state.failures.end()},
                     .counts = state.counts,
                     .seconds = state.seconds};
    const std::vector<Index> place = place_points(state.nodes, result.points);
    for (Link& link : state.links) {
        link.edge.from = place[link.edge.from];
        link.edge.to = place[link.edge.to];
    }
    result.edges = essential_edges(state.links, std::ssize(result.points));
    result.transitions = list_transitions(result.points, state.links);
    return result;
}

}  // namespace landscape

}  // namespace phisd
