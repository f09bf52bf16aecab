#include "explore/graph.hpp"

#include "explore/agenda.hpp"
#include "explore/flooding.hpp"

#include <tuple>

namespace phisd {

std::string_view to_string(Edge::Kind kind) {
    constexpr std::array<std::string_view, 3> names{"descent", "downward", "upward"};
    return names.at(static_cast<std::size_t>(kind));
}

namespace landscape {

namespace {

/// Points that no edge joins end a run too, at this many times the limit. The first classes do not
/// count towards that, since a few may have more images than the limit before any has an edge.
constexpr Index most_overrun = 2;
constexpr Index uncounted_classes = 64;

Index listed_images(const Node& node, const LandscapeOptions& options) {
    return options.up_to_symmetry ? 1 : std::ssize(node.images);
}

/// The kept nodes' images, numbered in order, with the links between them.
class Images {
public:
    Images(const State& state, const Group& group, const LandscapeOptions& options)
        : state_(state),
          group_(group),
          up_to_symmetry_(options.up_to_symmetry),
          numbers_(state.catalogue.size()) {
        for (const Index i : state.kept()) {
            const Node& node = state.node(i);
            numbers_[i] =
                up_to_symmetry_ ? std::vector<Index>(group.order()) : group.cosets(node.stabilizer);
            for (Index& number : numbers_[i]) {
                number += std::ssize(all);
            }
            for (Index j = 0; j < listed_images(node, options); ++j) {
                all.push_back({i, node.images[j]});
            }
        }
        sides.resize(all.size());
        for (const Link& link : state.links) {
            add(link);
        }
    }

    [[nodiscard]] Index size() const { return std::ssize(all); }

    std::vector<Match> all;
    std::vector<Edge> edges;
    std::vector<Sides> sides;

private:
    [[nodiscard]] Index number(Element element, const Match& match) const {
        return numbers_[match.node][group_.product(element, match.element)];
    }

    void add(const Link& link) {
        const std::size_t before = edges.size();
        for (Element element = 0; element < (up_to_symmetry_ ? 1 : group_.order()); ++element) {
            edges.push_back({number(element, link.from), number(element, link.to), link.kind});
        }
        const auto ends = [](const Edge& edge) { return std::pair(edge.from, edge.to); };
        const auto added = std::span(edges).subspan(before);
        std::ranges::sort(added, {}, ends);
        const auto same = [&](const Edge& a, const Edge& b) { return ends(a) == ends(b); };
        edges.resize(before + (std::unique(added.begin(), added.end(), same) - added.begin()));

        const Node& saddle = state_.node(link.from.node);
        if (saddle.point.index == 1 && !saddle.point.degenerate &&
            !state_.node(link.to.node).point.degenerate) {
            for (const Element element :
                 std::span(saddle.images).first(up_to_symmetry_ ? 1 : saddle.images.size())) {
                sides[number(element, link.from)].at(link.sense > 0 ? 0 : 1) =
                    number(element, link.to);
            }
        }
    }

    const State& state_;
    const Group& group_;
    bool up_to_symmetry_;
    std::vector<std::vector<Index>> numbers_;  ///< By node and element.
};

/// The largest component, and each other that no search is left to join to it, with their images.
/// A point that a release listed stays.
std::vector<Index> settled_images(const State& state, const Images& images) {
    const std::vector<bool> open = may_gain_links(state);
    const auto is_open = [&](Index image) { return open[images.all[image].node]; };
    std::vector<bool> listed(state.catalogue.size());
    for (bool largest = true; const auto& part : components(images.size(), images.edges)) {
        if (std::exchange(largest, false) || std::ranges::none_of(part, is_open)) {
            std::ranges::for_each(part, [&](Index i) { listed[images.all[i].node] = true; });
        }
    }
    std::vector<Index> settled;
    for (Index i = 0; i < images.size(); ++i) {
        if (listed[images.all[i].node] || images.all[i].node < state.inherited) {
            settled.push_back(i);
        }
    }
    return settled;
}

/// The images to list, in their final order.
std::vector<Index> choose_images(const State& state, const Images& images, Index most,
                                 bool out_of_searches) {
    std::vector<Index> chosen(images.all.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    if (out_of_searches) {
        chosen = settled_images(state, images);
    }
    if (std::ssize(chosen) > most) {
        Vector energies;
        for (const Match& image : images.all) {
            const bool joined = state.visits[image.node].pending_descents == 0;
            energies.push_back(joined ? state.node(image.node).point.energy.value_or(0) : infinity);
        }
        chosen = flood(energies, images.edges, images.sides, most);
    }
    std::ranges::sort(chosen, std::greater(), [&](Index i) {
        const CriticalPoint& point = state.node(images.all[i].node).point;
        return std::tuple(point.index, point.degenerate, point.energy, -i);
    });
    return chosen;
}

CriticalPoint image_of(const Node& node, Element element, const Group& group, Problem& problem) {
    CriticalPoint point = node.point;
    point.multiplicity = std::ssize(node.images);
    if (element != 0) {
        point.x = group.image(problem, element, point.x);
        for (Index j = 0; j < point.modes.cols(); ++j) {
            std::ranges::copy(group.turned(problem, element, point.modes.col(j)),
                              point.modes.col(j).begin());
        }
    }
    return point;
}

/// Each pair once, by its best evidence, and without the edges that a longer path implies.
std::vector<Edge> essential_edges(std::vector<Edge> edges, Index points) {
    // Edges lead to later points. In this order, all that lies below an edge's end is known when
    // the edge is met, and so is every longer path to that end.
    std::ranges::sort(edges, {}, [](const Edge& e) { return std::tuple(-e.from, e.to, e.kind); });
    std::vector<std::vector<Index>> below(points);
    std::vector<Index> reached_from(points, -1);
    std::vector<Edge> kept;
    for (const Edge& edge : edges) {
        if (reached_from[edge.to] == edge.from) {
            continue;
        }
        kept.push_back(edge);
        below[edge.from].push_back(edge.to);
        for (std::vector<Index> open{edge.to}; !open.empty();) {
            const Index point = open.back();
            open.pop_back();
            if (std::exchange(reached_from[point], edge.from) != edge.from) {
                open.insert(open.end(), below[point].begin(), below[point].end());
            }
        }
    }
    std::ranges::stable_sort(kept, {}, &Edge::from);
    return kept;
}

Transition transition_over(Index saddle, const Sides& minima,
                           const std::vector<CriticalPoint>& points) {
    Transition transition{.saddle = saddle, .minima = minima};
    for (std::size_t side = 0; side < 2; ++side) {
        const std::optional<Index> minimum = minima.at(side);
        const std::optional<double> top = points[saddle].energy;
        if (const auto bottom = minimum ? points[*minimum].energy : std::nullopt; top && bottom) {
            transition.barriers.at(side) = *top - *bottom;
        }
    }
    return transition;
}

}  // namespace

Index count_points(const State& state, const LandscapeOptions& options, Index first_class) {
    const std::vector<Index> kept = state.kept();
    Index count = 0;
    for (Index i = first_class; i < std::ssize(kept); ++i) {
        count += listed_images(state.node(kept[i]), options);
    }
    return count;
}

bool exceeds_point_limit(const State& state, const Group& group, const LandscapeOptions& options) {
    if (count_points(state, options) <= options.max_points) {
        return false;
    }
    const Images images(state, group, options);
    const auto is_joined = [&](Index image) {
        return state.visits[images.all[image].node].pending_descents == 0;
    };
    const auto parts = components(images.size(), images.edges);
    return std::ranges::count_if(parts.front(), is_joined) > options.max_points ||
           count_points(state, options, uncounted_classes) / most_overrun > options.max_points;
}

Landscape to_landscape(const State& state, const Group& group, Problem& problem,
                       const LandscapeOptions& options, bool out_of_searches) {
    const Images images(state, group, options);
    const std::vector<Index> chosen =
        choose_images(state, images, options.max_points, out_of_searches);
    Landscape result;
    std::vector<std::optional<Index>> place(images.all.size());
    std::map<Index, Index> classes;
    for (const Index i : chosen) {
        const auto [node, element] = images.all[i];
        place[i] = std::ssize(result.points);
        CriticalPoint& point =
            result.points.emplace_back(image_of(state.node(node), element, group, problem));
        point.symmetry_class = classes.emplace(node, std::ssize(classes)).first->second;
    }
    std::vector<Edge> edges;
    for (const Edge& edge : images.edges) {
        if (const auto from = place[edge.from], to = place[edge.to]; from && to) {
            edges.push_back({*from, *to, edge.kind});
        }
    }
    result.edges = essential_edges(std::move(edges), std::ssize(chosen));
    for (Index saddle = 0; saddle < std::ssize(chosen); ++saddle) {
        if (result.points[saddle].index == 1 && !result.points[saddle].degenerate) {
            Sides minima = images.sides[chosen[saddle]];
            for (std::optional<Index>& minimum : minima) {
                minimum = minimum ? place[*minimum] : std::nullopt;
            }
            result.transitions.push_back(transition_over(saddle, minima, result.points));
        }
    }
    return result;
}

}  // namespace landscape

}  // namespace phisd
