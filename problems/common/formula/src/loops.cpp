#include "loops.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::formula {

namespace {

bool lacks_term(const Syntax& s) { return s.kind == Syntax::loop && s.parts.size() == 1; }

/// Mathematica's {i, b}, {i, a, b} and {i, a, b, step}, and SymPy's (i, a, b).
bool is_limits(const Syntax& s) {
    const std::size_t size = s.parts.size();
    return s.kind == Syntax::list && (s.bracket == '{' ? size >= 2 && size <= 4 : size == 3) &&
           s.parts[0].kind == Syntax::name;
}

Syntax loop_over(std::vector<Syntax> limits) {
    const Syntax index = std::move(limits[0]);
    if (limits.size() == 2 && limits[1].kind == Syntax::list) {
        return node(Syntax::loop, index.place, index.text, std::move(limits[1]));
    }
    if (limits.size() == 2) {
        limits[0] = {.kind = Syntax::number, .place = index.place, .value = 1};
    } else {
        limits.erase(limits.begin());
        std::swap(limits[1], limits.back());  // A range has its step in the middle.
    }
    Syntax range = node(Syntax::range, index.place, ":");
    range.parts = std::move(limits);
    return node(Syntax::loop, index.place, index.text, std::move(range));
}

}  // namespace

Syntax nest(const Source& source, std::vector<Syntax> clauses, Syntax term) {
    constexpr std::size_t most_clauses = 8;  // They are nested, though no bracket counts them.
    if (clauses.size() > most_clauses) {
        source.fail(clauses[most_clauses].place,
                    fmt::format("one sum takes at most {} indices and conditions", most_clauses));
    }
    for (; !clauses.empty(); clauses.pop_back()) {
        clauses.back().parts.push_back(std::move(term));
        term = std::move(clauses.back());
    }
    return term;
}

void gather_loops(const Source& source, std::vector<Syntax>& arguments) {
    if (arguments.size() < 2) {
        return;
    }
    if (Syntax& first = arguments[0]; arguments.size() == 2 && first.kind == Syntax::loop &&
                                      first.parts[0].kind == Syntax::omitted) {
        first.parts[0] = std::move(arguments[1]);
        arguments.pop_back();
        return;
    }
    const auto is_name = [&](std::size_t i) { return arguments[i].kind == Syntax::name; };
    const bool term_is_last =
        lacks_term(arguments[0]) || (arguments.size() == 4 && is_name(0) && !is_name(1) &&
                                     !is_limits(arguments[1]) && !lacks_term(arguments[1]));
    if (term_is_last) {
        std::rotate(arguments.begin(), arguments.end() - 1, arguments.end());
    }
    std::vector<Syntax> clauses;
    const auto rest = std::span(arguments).subspan(1);
    const auto moved = [&] {
        return std::vector(std::move_iterator(rest.begin()), std::move_iterator(rest.end()));
    };
    if (rest.size() == 3 && is_name(1)) {
        clauses.push_back(loop_over(moved()));
    } else if (std::ranges::all_of(rest, lacks_term)) {
        clauses = moved();
    } else if (std::ranges::all_of(rest, is_limits)) {
        if (rest[0].bracket == '(') {
            std::ranges::reverse(rest);  // SymPy has the innermost first.
        }
        for (Syntax& limits : rest) {
            clauses.push_back(loop_over(std::move(limits.parts)));
        }
    } else {
        return;
    }
    arguments[0] = nest(source, std::move(clauses), std::move(arguments[0]));
    arguments.resize(1);
}

}  // namespace phisd::formula
