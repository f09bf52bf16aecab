// The operators on terms. A constant operand of a sum or product always comes first.
#include <phisd/formula/graph.hpp>

#include "operations.hpp"

#include <cmath>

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
        if (k == std::trunc(k) && std::abs(k) <= most_factors) {
            return repeated_product(k < 0 ? 1 / base : base, static_cast<int>(std::abs(k)));
        }
        if (k == 0.5) {
            return base.graph->apply(op::sqrt, base, base);
        }
    }
    return base.graph->apply(op::pow, base, exponent);
}

}  // namespace phisd::formula
