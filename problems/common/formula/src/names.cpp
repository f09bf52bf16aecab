// The names in an expansion, and the entries of those that are lists.
#include "expansion.hpp"
#include "usage.hpp"

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

#include <charconv>

namespace phisd::formula {

Value Expansion::named(const Syntax& s) {
    const std::optional<double> known = built_in_constant(s);
    if (!s.module.empty() && !known) {
        fail(s.place, is_function(s.text)
                          ? why_unknown(s.text)
                          : fmt::format("a module's '{:.40}' is not known", s.text));
    }
    if (const Value* value = s.module.empty() ? bound(s.text) : nullptr) {
        spend(std::ssize(value->terms), s.place);
        return *value;
    }
    if (known && (caller_ || !s.module.empty())) {
        return {{graph_.constant(*known)}};
    }
    if (!ends_.empty() && (s.text == "end" || s.text == "begin")) {
        const auto [list, length] = ends_.back();
        return {{graph_.constant(s.text == "end" ? required(length, *list) : 1)}};
    }
    if (s.text == scope_.vector.name) {
        Value all = numbers({0, required(scope_.vector.length, s)}, s.place);
        for (Index i = 0; Term & term : all.terms) {
            term = variable_entry(s, i++);
        }
        return all;
    }
    const Variables& variables = scope_.variables;
    if (const auto found = variable(
            s.place, [&] { return variables.find ? variables.find(s.text) : std::nullopt; })) {
        if (s.text.starts_with(scope_.vector.name) && !scope_.vector.name.empty()) {
            counting_.counts_from_one(s.place);
        }
        return {{*found}};
    }
    const bool reserved = scope_.in_constant && (s.text == "pi" || s.text == "e");
    if (const std::vector<double>* values = reserved ? nullptr : constant(s.text)) {
        spend(std::ssize(*values), s.place);
        Value value{.list = values->size() != 1};
        for (const double number : *values) {
            value.terms.push_back(graph_.constant(number));
        }
        return value;
    }
    if (known) {
        return built_in(s, *known);
    }
    const auto [stem, subscript] = split_subscript(s.text);
    Syntax index{.kind = Syntax::name, .place = s.place, .text = subscript};
    if (!subscript.empty() && subscript[0] >= '1' && subscript[0] <= '9' &&
        subscript.find_first_not_of("0123456789") == std::string::npos) {
        std::from_chars(subscript.data(), subscript.data() + subscript.size(), index.value);
        index.kind = Syntax::number;
    }
    if ((index.kind == Syntax::number || subscript == "n" || bound(subscript) != nullptr) &&
        scope_.indexed.contains(stem)) {
        return indexed({Syntax::call, s.place, stem, {index}, 0, Syntax::subscript});
    }
    fail(s.place, why_unknown(s.text));
}

Value Expansion::built_in(const Syntax& s, double value) {
    const bool doubtful = s.text == "E" && !scope_.tree.dialect.mathematica;
    const std::string_view after = scope_.source.text.substr(s.place + 1);
    if (doubtful && !trim(after).starts_with('^')) {
        fail(s.place, why_unknown(s.text));
    }
    if ((doubtful || scope_.context.defines(s.text)) && remarks.empty()) {
        remarks.push_back(
            {s.place, fmt::format("{} was taken for {:.6}; a constant of yours needs {}", s.text,
                                  value, doubtful ? "-P E=VALUE" : "another name to stand here")});
    }
    return {{graph_.constant(value)}};
}

Value Expansion::indexed(const Syntax& s) {
    const Value* argument = caller_ ? bound(s.text) : nullptr;
    const std::vector<double>* values = caller_ ? nullptr : constant(s.text);
    if (argument == nullptr &&
        (bound(s.text) != nullptr ||
         (values != nullptr ? values->size() == 1 : !scope_.indexed.contains(s.text)))) {
        const bool is_value = values != nullptr || bound(s.text) != nullptr ||
                              s.text == scope_.vector.name || built_in_constant(s) ||
                              s.text.size() == 1;
        if (s.bracket != '(') {
            std::ranges::for_each(s.parts, [&](const Syntax& part) { evaluate(part); });
        }
        fail(s.place, is_value ? fmt::format("'{0}' is no function, nor a list with a fixed index; "
                                             "write {0}*(...) to multiply",
                                             s.text)
                               : why_no_function(s.text, 0));
    }
    if (s.parts.size() != 1) {
        fail(s.place, fmt::format("'{:.40}' is no function, and a list takes one index; matrices "
                                  "are not read",
                                  s.text));
    }
    const std::vector<Term> terms = argument != nullptr ? argument->terms : std::vector<Term>();
    const std::optional<Index> length = argument != nullptr ? std::ssize(terms)
                                        : values != nullptr ? std::ssize(*values)
                                                            : vector_length(s.text);
    const Syntax& index = s.parts[0];
    const bool sliced = !caller_ && counting_.is_slice(s);
    ends_.emplace_back(&s, length);
    const auto given = [&](std::size_t i) {
        return i < index.parts.size() && index.parts[i].kind != Syntax::omitted;
    };
    const auto end = [&](std::size_t i) {
        return given(i) ? std::optional(whole(index.parts[i])) : std::nullopt;
    };
    Value found = sliced ? numbers(slice(end(0), end(1), given(2) ? step(index.parts[2]) : 1,
                                         required(length, s)),
                                   s.place)
                         : operand(index);
    ends_.pop_back();
    for (Term& term : found.terms) {
        const Index number = whole(term, index.place);
        const Index entry = sliced    ? number
                            : caller_ ? number - 1
                                      : counting_.entry(s, number, length);
        term = argument != nullptr ? terms.at(entry)
               : values != nullptr ? graph_.constant((*values)[entry])
                                   : variable_entry(s, entry);
    }
    return found;
}

const Value* Expansion::bound(std::string_view name) const {
    for (std::size_t i = bound_.size(); i-- > 0;) {
        if (bound_[i].first == name) {
            return &bound_[i].second;
        }
    }
    return nullptr;
}

const std::vector<double>* Expansion::constant(std::string_view name) {
    const auto found = scope_.context.constants.find(name);
    if (found == scope_.context.constants.end()) {
        return nullptr;
    }
    scope_.context.used.insert(found->first);
    return &found->second;
}

std::optional<Term> Expansion::variable(std::size_t place,
                                        const std::function<std::optional<Index>()>& find) {
    try {
        const std::optional<Index> position = find();
        return position ? std::optional(graph_.variable(*position)) : std::nullopt;
    } catch (const plugin::BadInput& reason) {
        fail(place, reason.what());
    }
}

Term Expansion::variable_entry(const Syntax& s, Index entry) {
    const Variables& variables = scope_.variables;
    const std::optional<Term> found = variable(s.place, [&] {
        return variables.find_entry ? variables.find_entry(s.text, entry) : std::nullopt;
    });
    if (!found) {
        fail(s.place, fmt::format("{}: {}, and -P {:.40}=[1,2,3] defines a list",
                                  why_no_function(s.text, 0), variables.summary, s.text));
    }
    return *found;
}

std::optional<Index> Expansion::vector_length(std::string_view name) const {
    return name == scope_.vector.name ? scope_.vector.length : std::nullopt;
}

Index Expansion::required(std::optional<Index> length, const Syntax& s) const {
    if (!length) {
        fail(s.place,
             s.text == scope_.vector.name
                 ? fmt::format("here {:.40} is the list of all unknowns, so give their "
                               "number, as -P n=NUMBER",
                               s.text)
                 : fmt::format("the length of {:.40} is not known; name each entry", s.text));
    }
    return *length;
}

std::string Expansion::why_unknown(std::string_view name) const {
    const Context& context = scope_.context;
    if (context.reserved.contains(name)) {
        return fmt::format(
            "'{}' is a parameter of the problem, which cannot stand here; give your constant "
            "another name",
            name);
    }
    if (is_function(name)) {
        return fmt::format("{0} is a function; write {0}(...), or -P {0}=VALUE for a constant",
                           name);
    }
    std::vector<std::string_view> known{"pi"};
    for (const auto& definition : context.definitions) {
        known.emplace_back(definition.first);
    }
    for (const auto& constant : context.constants) {
        known.emplace_back(constant.first);
    }
    return fmt::format("'{0:.40}' is not known: {1}, and -P {0:.40}=VALUE defines a constant{2}",
                       name, scope_.variables.summary, suggestion(name, known));
}

}  // namespace phisd::formula
