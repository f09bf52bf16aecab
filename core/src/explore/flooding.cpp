#include "explore/flooding.hpp"

#include <algorithm>
#include <set>

namespace phisd::landscape {

namespace {

std::vector<std::vector<Index>> neighbours_of(Index points, std::span<const Edge> edges) {
    std::vector<std::vector<Index>> neighbours(points);
    for (const Edge& edge : edges) {
        neighbours[edge.from].push_back(edge.to);
        neighbours[edge.to].push_back(edge.from);
    }
    return neighbours;
}

}  // namespace

std::vector<std::vector<Index>> components(Index points, std::span<const Edge> edges) {
    const auto neighbours = neighbours_of(points, edges);
    std::vector<bool> seen(points);
    std::vector<std::vector<Index>> all;
    for (Index first = 0; first < points; ++first) {
        if (seen[first]) {
            continue;
        }
        std::vector<Index>& component = all.emplace_back();
        for (std::vector<Index> open{first}; !open.empty();) {
            const Index here = open.back();
            open.pop_back();
            if (!seen[here]) {
                seen[here] = true;
                component.push_back(here);
                open.insert(open.end(), neighbours[here].begin(), neighbours[here].end());
            }
        }
        std::ranges::sort(component);
    }
    std::ranges::stable_sort(all, std::greater(), &std::vector<Index>::size);
    return all;
}

std::vector<Index> flood(In energies, std::span<const Edge> edges, std::span<const Sides> sides,
                         Index most) {
    const Index points = std::ssize(energies);
    const auto neighbours = neighbours_of(points, edges);
    std::vector<bool> wet(points);
    std::vector<Index> taken;
    std::set<std::pair<double, Index>> shore;
    const auto take = [&](Index point) {
        wet[point] = true;
        taken.push_back(point);
        for (const Index next : neighbours[point]) {
            shore.emplace(energies[next], next);
        }
    };
    bool room = true;
    for (const std::vector<Index>& component : components(points, edges)) {
        if (!room || std::ssize(taken) == most) {
            break;
        }
        take(component.front());
        while (!shore.empty()) {
            const Index point = shore.extract(shore.begin()).value().second;
            std::set<Index> needed{point, sides[point][0].value_or(point),
                                   sides[point][1].value_or(point)};
            std::erase_if(needed, [&](Index i) { return wet[i]; });
            if (std::ssize(taken) + std::ssize(needed) <= most) {
                std::ranges::for_each(needed, take);
            } else {
                room = false;
            }
        }
    }
    return taken;
}

}  // namespace phisd::landscape
