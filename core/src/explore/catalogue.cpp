#include "explore/catalogue.hpp"

#include "explore/family.hpp"

namespace phisd::landscape {

void find_images(const Comparer& comparer, Node& node) {
    const Group& group = comparer.group;
    Problem& problem = *comparer.pair.problem;
    node.stabilizer = {0};
    std::vector<Element> moving;
    std::vector<Index> coset = group.cosets(node.stabilizer);
    for (Element element = 1; element < group.order(); ++element) {
        const auto same_coset = [&](Element other) { return coset[other] == coset[element]; };
        if (same_coset(0) || std::ranges::any_of(moving, same_coset)) {
            continue;
        }
        const Vector image = group.image(problem, element, node.point.x);
        if (coincide(problem, node, node, image) ||
            (may_be_one_family(node, node) &&
             one_family(comparer.pair, node, node, image, comparer.options))) {
            node.stabilizer.push_back(element);
            node.stabilizer = group.generated_by(node.stabilizer);
            coset = group.cosets(node.stabilizer);
        } else {
            moving.push_back(element);
        }
    }
    node.images.clear();
    for (Element element = 0; element < group.order(); ++element) {
        if (coset[element] == std::ssize(node.images)) {
            node.images.push_back(element);
        }
    }
}

Index Catalogue::add(Node node) {
    nodes.push_back(std::move(node));
    index_new_nodes();
    return size() - 1;
}

void Catalogue::index_new_nodes() {
    for (Index i = std::ssize(by_energy_); i < size(); ++i) {
        by_energy_.emplace(nodes[i].point.energy.value_or(0), i);
        vaguest_.radius = std::max(vaguest_.radius, nodes[i].radius);
        vaguest_.gradient = std::max(vaguest_.gradient, nodes[i].gradient);
    }
}

std::vector<Index> Catalogue::level_with(const Node& node, Index first, Index end) const {
    const double energy = node.point.energy.value_or(0);
    const double slack = node.point.energy ? energy_slack(node, vaguest_) : infinity;
    std::vector<std::pair<double, Index>> gaps;
    for (auto at = by_energy_.lower_bound(energy - slack);
         at != by_energy_.end() && at->first <= energy + slack; ++at) {
        if (at->second >= first && at->second < end && energies_agree(node, nodes[at->second])) {
            gaps.emplace_back(std::abs(at->first - energy), at->second);
        }
    }
    std::ranges::sort(gaps);
    std::vector<Index> level(gaps.size());
    std::ranges::transform(gaps, level.begin(), &std::pair<double, Index>::second);
    return level;
}

std::optional<Match> Catalogue::find(const Comparer& comparer, const Node& node, Index first,
                                     std::optional<Index> end) const {
    Problem& problem = *comparer.pair.problem;
    const std::vector<Index> level = level_with(node, first, end.value_or(size()));
    for (const bool walks : {false, true}) {
        for (const Index i : level) {
            const Node& other = nodes[i];
            if (walks && !may_be_one_family(node, other)) {
                continue;
            }
            for (const Element element : other.images) {
                const Vector image = comparer.group.image(problem, element, other.point.x);
                if (walks ? one_family(comparer.pair, node, other, image, comparer.options)
                          : coincide(problem, node, other, image)) {
                    return Match{i, element};
                }
            }
        }
    }
    return std::nullopt;
}

}  // namespace phisd::landscape
