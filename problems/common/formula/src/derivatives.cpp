#include <phisd/formula/derivatives.hpp>

#include "operations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <limits>

namespace phisd::formula {

namespace {

/// Calls `visit(operand, rule)` for each operand that a derivative passes through.
template <class Visit>
void for_each_operand(Term term, const Visit& visit) {
    const Operation& operation = *term.node().operation;
    if (operation.by_a != nullptr && !term.a().constant()) {
        visit(term.a(), operation.by_a);
    }
    if (operation.by_b != nullptr && !term.b().constant()) {
        visit(term.b(), operation.by_b);
    }
}

std::optional<Index> position(Term term) {
    if (term.node().operation == &op::variable) {
        return static_cast<Index>(term.node().number);
    }
    return std::nullopt;
}

/// Carries sparse rows forward from the variables. `carry(rule, node, entry)` passes an entry
/// through a node and `add` joins two. It gives up, returning nothing, past `budget` entries.
template <class Carry, class Add>
std::vector<Partials> sparse_sweep(std::span<const Term> terms, Index budget, const Carry& carry,
                                   const Add& add) {
    Graph& graph = *terms.front().graph;
    std::vector<Partials> rows(graph.size());
    for (const Id id : graph.ingredients(terms)) {
        const Term term{&graph, id};
        if (const auto variable = position(term)) {
            rows[id] = {{*variable, graph.constant(1)}};
        }
        for_each_operand(term, [&](Term operand, Operation::Rule rule) {
            Partials merged;
            auto old = rows[id].cbegin();
            for (const auto& [variable, entry] : rows[operand.id]) {
                for (; old != rows[id].cend() && old->variable < variable; ++old) {
                    merged.push_back(*old);
                }
                const Term carried = carry(rule, term, entry);
                const bool shared = old != rows[id].cend() && old->variable == variable;
                merged.push_back({variable, shared ? add((old++)->term, carried) : carried});
            }
            merged.insert(merged.end(), old, rows[id].cend());
            rows[id] = std::move(merged);
        });
        if (budget -= std::ssize(rows[id]); budget < 0) {
            return {};
        }
    }
    std::vector<Partials> results;
    for (const Term& term : terms) {
        if (budget -= std::ssize(rows[term.id]); budget < 0) {
            return {};
        }
        results.push_back(rows[term.id]);
    }
    return results;
}

}  // namespace

std::vector<Index> variables(std::span<const Term> terms) {
    Graph& graph = *terms.front().graph;
    std::vector<Index> found;
    for (const Id id : graph.ingredients(terms)) {
        if (const auto variable = position({&graph, id})) {
            found.push_back(*variable);
        }
    }
    std::ranges::sort(found);
    return found;
}

Partials gradient(Term term) {
    Graph& graph = *term.graph;
    std::vector<std::vector<Term>> shares(term.id + 1);
    shares[term.id] = {graph.constant(1)};
    Partials found;
    for (Id id = term.id; id >= 0; --id) {
        if (shares[id].empty()) {
            continue;
        }
        const Term node{&graph, id};
        const Term adjoint = graph.sum(std::move(shares[id]));
        if (const auto variable = position(node)) {
            found.push_back({*variable, adjoint});
        }
        for_each_operand(node, [&](Term operand, Operation::Rule rule) {
            shares[operand.id].push_back(rule(node, adjoint));
        });
    }
    std::ranges::sort(found, {}, &Partial::variable);
    return found;
}

Term derivative(Term term, Index variable) {
    const Partials all = gradient(term);
    const auto found = std::ranges::find(all, variable, &Partial::variable);
    return found == all.end() ? term.number(0) : found->term;
}

std::vector<Term> directional_derivatives(std::span<const Term> terms, Index offset) {
    if (terms.empty()) {
        return {};
    }
    Graph& graph = *terms.front().graph;
    std::vector<Term> tangents(graph.size(), terms.front().number(0));
    for (const Id id : graph.ingredients(terms)) {
        const Term term{&graph, id};
        if (const auto variable = position(term)) {
            tangents[id] = graph.variable(offset + *variable);
        }
        for_each_operand(term, [&](Term operand, Operation::Rule rule) {
            tangents[id] = tangents[id] + rule(term, tangents[operand.id]);
        });
    }
    std::vector<Term> results;
    for (const Term& term : terms) {
        results.push_back(tangents[term.id]);
    }
    return results;
}

bool jacobian_fits(std::span<const Term> terms, Index most_entries) {
    const auto carry = [](Operation::Rule /*rule*/, Term /*node*/, Term entry) { return entry; };
    const auto add = [](Term first, Term /*second*/) { return first; };
    return terms.empty() || !sparse_sweep(terms, most_entries, carry, add).empty();
}

std::vector<Partials> jacobian(std::span<const Term> terms) {
    if (terms.empty()) {
        return {};
    }
    const auto carry = [](Operation::Rule rule, Term node, Term entry) {
        return rule(node, entry);
    };
    return sparse_sweep(terms, std::numeric_limits<Index>::max(), carry, std::plus());
}

void require_curvature(bool finite, std::string_view label, std::string_view what) {
    if (!finite) {
        throw plugin::BadInput(fmt::format(
            "the {} has no finite {} at this point; give another start, or smooth the formula, as "
            "sqrt(x^2 + 1e-6) does for abs(x)",
            label, what));
    }
}

}  // namespace phisd::formula
