#include <phisd/formula/graph.hpp>

#include "operations.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>

namespace phisd::formula {

Node Term::node() const { return (*graph)[id]; }

std::optional<double> Term::constant() const {
    return node().operation == &op::constant ? std::optional(node().number) : std::nullopt;
}

Term Term::number(double value) const { return graph->constant(value); }

Term Graph::constant(double value) {
    return intern({.operation = &op::constant, .number = value + 0.0});  // One zero, not two.
}

Term Graph::variable(Index position) {
    return intern({.operation = &op::variable, .number = static_cast<double>(position)});
}

Term Graph::apply(const Operation& operation, Term a, Term b) {
    if (a.constant() && b.constant()) {
        return constant(operation.value(a.node().number, b.node().number));
    }
    return intern({.operation = &operation, .a = a.id, .b = b.id});
}

Term Graph::sum(std::vector<Term> terms) {
    return terms.empty() ? constant(0) : join_in_pairs(std::move(terms), std::plus());
}

std::vector<Id> Graph::ingredients(std::span<const Term> results) const {
    std::vector<bool> needed(nodes_.size());
    for (const Term& result : results) {
        needed[result.id] = true;
    }
    std::vector<Id> found;
    for (Id id = size() - 1; id >= 0; --id) {
        if (needed[id]) {
            found.push_back(id);
            if (!nodes_[id].is_leaf()) {
                needed[nodes_[id].a] = needed[nodes_[id].b] = true;
            }
        }
    }
    std::ranges::reverse(found);
    return found;
}

Term Graph::intern(const Node& node) {
    if (2 * nodes_.size() >= slots_.size()) {
        slots_.assign(std::max<std::size_t>(64, 2 * slots_.size()), -1);
        for (Id id = 0; id < size(); ++id) {
            slot(nodes_[id]) = id;
        }
    }
    Id& id = slot(node);
    if (id < 0) {
        id = size();
        nodes_.push_back(node);
    }
    return {this, id};
}

Id& Graph::slot(const Node& node) {
    const auto key = [](const Node& of) {  // By bits, so that NaN equals itself.
        return std::array<std::uint64_t, 4>{
            std::bit_cast<std::uintptr_t>(of.operation), static_cast<std::uint64_t>(of.a),
            static_cast<std::uint64_t>(of.b), std::bit_cast<std::uint64_t>(of.number)};
    };
    std::uint64_t hash = 0;
    for (const std::uint64_t word : key(node)) {
        hash = (hash ^ (hash >> 32U) ^ word) * 0x9e3779b97f4a7c15U;
    }
    std::size_t place = hash >> (std::countl_zero<std::uint64_t>(slots_.size()) + 1);
    while (slots_[place] >= 0 && key(nodes_[slots_[place]]) != key(node)) {
        place = (place + 1) & (slots_.size() - 1);
    }
    return slots_[place];
}

}  // namespace phisd::formula
