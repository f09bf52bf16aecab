#include "expansion.hpp"

#include "operations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace phisd::formula {

namespace {

Term compared(std::string_view sign, Term a, Term b) {
    if (sign[0] == '>') {
        std::swap(a, b);
    }
    const Term result = a.graph->apply(sign == "==" || sign == "!=" ? op::equal
                                       : sign.size() == 1           ? op::less
                                                                    : op::at_most,
                                       a, b);
    return sign == "!=" ? 1 - result : result;
}

bool is_square_list(const Syntax& s) { return s.kind == Syntax::list && s.bracket == '['; }

}  // namespace

Value Expansion::run() {
    Value value = evaluate(scope_.tree.root);
    if (std::optional<Remark> remark = counting_.conclude()) {
        remarks.push_back(std::move(*remark));
    }
    return value;
}

Value Expansion::evaluate(const Syntax& s) {
    spend(1, s.place);
    switch (s.kind) {
        case Syntax::number:
            return {{graph_.constant(s.value)}};
        case Syntax::name:
            return named(s);
        case Syntax::call:
            return call(s);
        case Syntax::sum:
            return sum(s);
        case Syntax::product:
            return product(s);
        case Syntax::negation:
            return each({{graph_.constant(-1)}}, operand(s.parts[0]), s.place, std::multiplies());
        case Syntax::exponentiation: {
            const Value base = operand(s.parts[0]);
            return each(base, operand(s.parts[1]), s.place, power);
        }
        case Syntax::comparison: {
            const Value left = operand(s.parts[0]);
            return each(left, operand(s.parts[1]), s.place,
                        [&](Term a, Term b) { return compared(s.parts[1].link, a, b); });
        }
        case Syntax::list: {
            Value joined{.list = true};
            for (const Syntax& part : s.parts) {
                const Value entries = evaluate(part);
                joined.terms.insert(joined.terms.end(), entries.terms.begin(), entries.terms.end());
            }
            return joined;
        }
        case Syntax::range:
            return range(s);
        case Syntax::loop:
            return loop(s);
        case Syntax::filter:
            if (whole(s.parts[0]) != 0) {
                return evaluate(s.parts[1]);
            }
            skipped = true;
            return {.list = true};
        case Syntax::omitted:
            break;
    }
    fail(s.place, "a range needs both its ends here");
}

Value Expansion::operand(const Syntax& s) {
    if (s.kind == Syntax::list && s.bracket == '(') {
        fail(s.place, "a comma cannot stand in this bracket; decimals take a point");
    }
    return evaluate(s);
}

Value Expansion::sum(const Syntax& s) {
    std::vector<Value> summands;
    summands.reserve(s.parts.size());
    bool square = false;
    for (const Syntax& part : s.parts) {
        Value& summand = summands.emplace_back(operand(part));
        if (is_square_list(part) && std::exchange(square, true) && part.link == "+") {
            fail(part.link_place,
                 "Python joins two lists here, and the others add them; write [a, b] to join "
                 "them, or array(a) + b to add");
        }
        for (Term& term : summand.terms) {
            term = part.link == "-" ? -term : term;
        }
    }
    Value total = shaped_like(summands, s.place);
    for (std::size_t i = 0; i < total.terms.size(); ++i) {
        spend(std::ssize(summands), s.place);
        std::vector<Term> terms(summands.size());
        std::ranges::transform(summands, terms.begin(),
                               [&](const Value& summand) { return entry_of(summand, i); });
        total.terms[i] = checked(graph_.sum(std::move(terms)), s.place);
    }
    return total;
}

Value Expansion::product(const Syntax& s) {
    Value value = operand(s.parts[0]);
    for (const Syntax& part : std::span(s.parts).subspan(1)) {
        value = linked(value, part);
    }
    return value;
}

Value Expansion::linked(const Value& left, const Syntax& right) {
    const std::string_view link = right.link;
    const std::size_t place = right.link_place;
    const Value value = operand(right);
    const bool lists = left.list && value.list;
    if (link == "@" || (lists && link == "·")) {
        if (!lists) {
            fail(place, "@ takes a list on each side; write * to multiply");
        }
        return apply("dot", {left, value}, place);
    }
    if (lists && link == "×") {
        fail(place, "cross products are not read; write * to multiply entry by entry");
    }
    if (link == "%" || link == "//") {
        const auto is_natural = [](Term term) { return term.constant() >= 0.0; };
        const bool alike = link == "%" && std::ranges::all_of(left.terms, is_natural) &&
                           std::ranges::all_of(value.terms, is_natural);
        if (!alike && (!scope_.tree.dialect.python || scope_.tree.dialect.counts_from_one)) {
            fail(place, link == "%" ? "Python and Julia differ on % below 0; write mod(a, b)"
                                    : "Python rounds a//b down, and Julia does not; write a/b or "
                                      "floor(a/b)");
        }
        if (link == "%") {
            return apply("mod", {left, value}, place);
        }
    }
    if (link[0] != '/') {
        return each(left, value, place, std::multiplies());
    }
    Value quotient = each(left, value, place, [&](Term a, Term b) {
        if (b.constant() == 0.0) {
            fail(place, "this divides by zero");
        }
        return a / b;
    });
    return link == "/" ? quotient : apply("floor", {quotient}, place);
}

Value Expansion::range(const Syntax& s) {
    const Index first = whole(s.parts.front());
    const Index by = s.parts.size() == 3 ? step(s.parts[1]) : 1;
    return numbers({first, whole(s.parts.back()) + (by > 0 ? 1 : -1), by}, s.place);
}

Value Expansion::numbers(const Progression& progression, std::size_t place) {
    spend(progression.count(), place);
    Value value{.list = true};
    for (Index i = 0; i < progression.count(); ++i) {
        value.terms.push_back(graph_.constant(progression.first + i * progression.step));
    }
    return value;
}

Value Expansion::loop(const Syntax& s) {
    if (s.parts.size() == 1 || s.parts[0].kind == Syntax::omitted) {
        fail(s.place, "an index needs a term and a range, as in sum(term, i = 1:n)");
    }
    const Value values = evaluate(s.parts[0]);
    if (!values.list) {
        fail(s.parts[0].place, "an index runs over a list, such as 1:n or range(n)");
    }
    const Syntax& term = s.parts[1];
    const Syntax& inner = term.kind == Syntax::filter ? term.parts[1] : term;
    Value all{.list = true};
    skipped |= values.terms.empty();
    for (const Term value : values.terms) {
        bound_.push_back({s.text, {{value}}});
        const Value found = evaluate(term);
        bound_.pop_back();
        if (found.terms.size() > 1 && inner.kind != Syntax::loop && inner.kind != Syntax::filter) {
            fail(inner.place, fmt::format("this is a list of {} for each {:.40}, and must be one "
                                          "value; an index may be missing",
                                          found.terms.size(), s.text));
        }
        all.terms.insert(all.terms.end(), found.terms.begin(), found.terms.end());
    }
    return all;
}

Value Expansion::shaped_like(std::span<const Value> values, std::size_t place) const {
    Value shape{{Term()}};
    for (const Value& value : values) {
        shape.list |= value.list;
        if (shape.terms.size() == 1) {
            shape.terms.resize(value.terms.size());
        } else if (value.terms.size() != 1 && value.terms.size() != shape.terms.size()) {
            fail(place, fmt::format("the lists here have {} and {} entries, and must be alike",
                                    shape.terms.size(), value.terms.size()));
        }
    }
    return shape;
}

Value Expansion::each(const Value& a, const Value& b, std::size_t place, const Binary& operation) {
    Value result = shaped_like(std::array{a, b}, place);
    spend(std::ssize(result.terms), place);
    for (std::size_t i = 0; i < result.terms.size(); ++i) {
        result.terms[i] = checked(operation(entry_of(a, i), entry_of(b, i)), place);
    }
    return result;
}

Term Expansion::checked(Term term, std::size_t place) const {
    if (!std::isfinite(term.constant().value_or(0))) {
        fail(place, "this has no finite value");
    }
    if (graph_.size() > scope_.context.most_operations) {
        refuse_size(place);
    }
    return term;
}

Term Expansion::one(const Syntax& s) {
    const Value value = evaluate(s);
    if (value.terms.size() != 1) {
        fail(s.place,
             fmt::format("this is a list of {}, and must be one value", value.terms.size()));
    }
    return value.terms[0];
}

Index Expansion::whole(Term term, std::size_t place) const {
    constexpr double largest = 0x1p53;
    const std::optional<double> number = term.constant();
    if (!number) {
        fail(place,
             "an index, a range or its condition cannot depend on what varies; write * to "
             "multiply");
    }
    if (*number != std::trunc(*number) || std::abs(*number) > largest) {
        fail(place, fmt::format("this is {}, and must be a whole number{}", *number,
                                std::abs(*number) > largest ? " of at most 15 digits" : ""));
    }
    return static_cast<Index>(*number);
}

Index Expansion::whole(const Syntax& s) { return whole(one(s), s.place); }

Index Expansion::step(const Syntax& s) {
    const Index by = whole(s);
    if (by == 0) {
        fail(s.place, "a step cannot be 0");
    }
    return by;
}

void Expansion::spend(Index operations, std::size_t place) {
    if ((spent_ += operations) > scope_.context.most_operations) {
        refuse_size(place);
    }
}

void Expansion::refuse_size(std::size_t place) const {
    fail(place, fmt::format("written out, the formula takes more than {} operations; shorten its "
                            "ranges, or write a plugin",
                            scope_.context.most_operations));
}

void Expansion::fail(std::size_t place, std::string_view reason) const {
    scope_.source.fail(caller_.value_or(place), reason);
}

}  // namespace phisd::formula
