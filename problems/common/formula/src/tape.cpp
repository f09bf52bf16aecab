#include <phisd/formula/tape.hpp>

#include "operations.hpp"

#include <algorithm>
#include <cmath>

namespace phisd::formula {

Tape::Tape(std::span<const Term> results) {
    if (results.empty()) {
        return;
    }
    const Graph& graph = *results.front().graph;
    std::vector<Id> place(graph.size());
    for (const Id id : graph.ingredients(results)) {
        const Node& node = graph[id];
        place[id] = static_cast<Id>(values_.size());
        values_.push_back(node.number);
        if (node.operation == &op::variable) {
            loads_.push_back({static_cast<Index>(node.number), place[id]});
        } else if (!node.is_leaf()) {
            steps_.push_back({node.operation->value, place[node.a], place[node.b], place[id]});
        }
    }
    for (const Term& result : results) {
        results_.push_back(place[result.id]);
    }
}

bool Tape::run(In first, In second) {
    const Index split = std::ssize(first);
    for (const auto& [variable, out] : loads_) {
        values_[out] = variable < split ? first[variable] : second[variable - split];
    }
    for (const Step& step : steps_) {
        values_[step.out] = step.value(values_[step.a], values_[step.b]);
    }
    return std::ranges::all_of(results_, [&](Id result) { return std::isfinite(values_[result]); });
}

}  // namespace phisd::formula
