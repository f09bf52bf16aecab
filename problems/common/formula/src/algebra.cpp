// The operators on terms. A constant operand of a sum or product always comes first.
#include <phisd/formula/graph.hpp>

#include "operations.hpp"

#include <cmath>
#include <map>

namespace phisd::formula {

namespace {

struct Scaled {
    double factor;
    Term rest;
};

/// Splits off a constant factor, unless it is so large or small that the rest could overflow alone.
Scaled factorise(Term term) {
    constexpr double most = 0x1p64;
    if (term.node().operation == &op::multiply && term.a().constant()) {
        const double factor = term.a().node().number;
        if (std::abs(factor) <= most && std::abs(factor) >= 1 / most) {
            return {factor, term.b()};
        }
    }
    return {1, term};
}

Term commuted(const Operation& operation, Term a, Term b) {
    const bool swap = b.constant() || (!a.constant() && b.id < a.id);
    return a.graph->apply(operation, swap ? b : a, swap ? a : b);
}

Term scaled(double factor, Term term) {
    if (const Scaled inner = factorise(term); std::isnormal(factor * inner.factor)) {
        factor *= inner.factor;
        term = inner.rest;
    }
    if (factor == 0) {
        return term.number(0);
    }
    return factor == 1 ? term : commuted(op::multiply, term.number(factor), term);
}

Term repeated_product(Term base, int count) {
    Term product = base.number(1);
    for (; count > 0; count /= 2) {
        product = count % 2 == 1 ? product * base : product;
        base = count > 1 ? base * base : base;
    }
    return product;
}

/// The term where `open` is positive, and else 0. Each of its variables is put behind a gate, so
/// that a reverse sweep brings them nothing from where it is not taken.
Term only_where(Term open, Term term, Index& visited) {
    Graph& graph = *term.graph;
    std::map<Id, Term> copies;
    for (std::vector<Id> waiting{term.id}; !waiting.empty();) {
        const Term next{&graph, waiting.back()};
        waiting.pop_back();
        if (copies.emplace(next.id, next).second && !next.node().is_leaf()) {
            waiting.insert(waiting.end(), {next.node().a, next.node().b});
        }
    }
    for (auto& [id, copy] : copies) {
        if (const Node node = graph[id]; !node.is_leaf()) {
            copy = graph.apply(*node.operation, copies.at(node.a), copies.at(node.b));
        } else if (node.operation == &op::variable) {
            copy = graph.apply(op::gate, open, copy);
        }
    }
    visited += std::ssize(copies);
    return graph.apply(op::if_positive, open, copies.at(term.id));
}

}  // namespace

Term operator+(Term a, Term b) {
    if (a.constant() == 0.0 || b.constant() == 0.0) {
        return a.constant() == 0.0 ? b : a;
    }
    const Scaled p = factorise(a);
    const Scaled q = factorise(b);
    if (p.rest.id == q.rest.id) {
        return scaled(p.factor + q.factor, p.rest);
    }
    if (q.factor == -1 && !a.constant()) {
        return a.graph->apply(op::subtract, a, q.rest);
    }
    return commuted(op::add, a, b);
}

Term operator-(Term a, Term b) { return a + -b; }

Term operator*(Term a, Term b) {
    if (a.constant() || b.constant()) {
        return a.constant() ? scaled(a.node().number, b) : scaled(b.node().number, a);
    }
    const Scaled p = factorise(a);
    const Scaled q = factorise(b);
    return scaled(p.factor * q.factor, commuted(op::multiply, p.rest, q.rest));
}

Term operator/(Term a, Term b) {
    if (!a.constant() && b.constant() && std::isnormal(1 / b.node().number)) {
        return scaled(1 / b.node().number, a);
    }
    if (a.constant() == 0.0 && !b.constant()) {
        return a;
    }
    const Scaled p = factorise(a);
    return scaled(p.factor, a.graph->apply(op::divide, p.rest, b));
}

/// Whole powers become products: they are fast, and their derivatives are right at 0 and below.
Term power(Term base, Term exponent) {
    constexpr double most_factors = 64;  // Each costs half a rounding error.
    if (exponent.constant() && !base.constant()) {
        const double k = exponent.node().number;
        // A radius has no slope at its centre, but these powers of it have.
        if (k > 1 && base.node().operation == &op::hypot) {
            return power(base.a() * base.a() + base.b() * base.b(), base.number(k / 2));
        }
        if (k > 1 && base.node().operation == &op::sqrt) {
            return base.graph->apply(op::defined_from_zero, base.a(), base.a()) *
                   power(base.a(), base.number(k / 2));
        }
        if (k == std::trunc(k) && std::abs(k) <= most_factors) {
            return repeated_product(k < 0 ? 1 / base : base, static_cast<int>(std::abs(k)));
        }
        if (k == 0.5) {
            return base.graph->apply(op::sqrt, base, base);
        }
    }
    return base.graph->apply(op::pow, base, exponent);
}

Term choose(Term condition, Term then, Term otherwise, Index& visited) {
    if (condition.constant()) {
        return condition.constant() != 0.0 ? then : otherwise;
    }
    Graph& graph = *condition.graph;
    const Term fails = graph.apply(op::equal, condition, graph.constant(0));
    const Term taken = only_where(1 - fails, then, visited);
    return graph.apply(op::defined_from_zero, fails, fails) *
           (taken + only_where(fails, otherwise, visited));
}

Term negative_where(Term inequality) {
    const Operation* operation = inequality.node().operation;
    return operation == &op::less || operation == &op::at_most ? inequality.a() - inequality.b()
                                                               : inequality;
}

}  // namespace phisd::formula
