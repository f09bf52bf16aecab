// The functions in an expansion.
#include "expansion.hpp"
#include "operations.hpp"
#include "usage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <utility>

namespace phisd::formula {

namespace {

const Syntax& definition_of(const Function& function) {
    static std::mutex mutex;
    static std::map<const Function*, Tree> trees;
    const std::scoped_lock lock(mutex);
    auto found = trees.find(&function);
    if (found == trees.end()) {
        found = trees.emplace(&function, read_tree({function.name, function.text}, false)).first;
    }
    return found->second.root;
}

}  // namespace

Value Expansion::call(const Syntax& s) {
    if (!caller_ && indexes_constant(s, scope_.context)) {
        return indexed(s);
    }
    if (s.function == nullptr) {
        if (!s.module.empty() || (s.bracket != Syntax::subscript && is_function(s.text))) {
            fail(s.place, why_no_function(s.text, std::ssize(s.parts)));
        }
        return indexed(s);
    }
    if (s.function->kind == Function::where) {
        return where(s);
    }
    if (s.function->kind == Function::range) {
        return python_range(s);
    }
    // The length of all the variables needs no term for each.
    if (const Syntax& first = s.parts[0];
        s.function->kind == Function::length && first.kind == Syntax::name &&
        first.text == scope_.vector.name && bound(first.text) == nullptr) {
        return {{graph_.constant(required(scope_.vector.length, first))}};
    }
    std::vector<Value> given;
    given.reserve(s.parts.size());
    for (const Syntax& part : s.parts) {
        given.push_back(evaluate(part));
    }
    if (!std::all_of(given.begin(), given.begin() + s.function->lists, std::mem_fn(&Value::list))) {
        fail(s.place, fmt::format("{0} takes a list, such as [x, y] or [x[i]^2 for i in 1:n], and "
                                  "this is one value",
                                  s.text));
    }
    return apply(*s.function, std::move(given), s.place);
}

Value Expansion::apply(std::string_view name, std::vector<Value> given, std::size_t place) {
    const Function& function = *find_function({}, name, '(', std::ssize(given));
    return apply(function, std::move(given), place);
}

Value Expansion::apply(const Function& function, std::vector<Value> given, std::size_t place) {
    const Binary operation = [&](Term a, Term b) {
        return function.applies == &op::pow        ? power(a, b)
               : function.applies == &op::add      ? a + b
               : function.applies == &op::multiply ? a * b
                                                   : graph_.apply(*function.applies, a, b);
    };
    switch (function.kind) {
        case Function::operation: {
            Value result = each(given[0], given[given.size() > 1 ? 1 : 0], place, operation);
            for (std::size_t i = 2; i < given.size(); ++i) {
                result = each(result, given[i], place, operation);
            }
            return result;
        }
        case Function::fold: {
            std::vector<Term>& terms = given[0].terms;
            if (terms.empty() && function.applies != &op::add &&
                function.applies != &op::multiply) {
                fail(place, "this list is empty");
            }
            spend(std::ssize(terms), place);
            const Term empty = graph_.constant(function.applies == &op::multiply ? 1 : 0);
            return {{terms.empty() ? empty
                                   : checked(join_in_pairs(std::move(terms), operation), place)}};
        }
        case Function::length:
            return {{graph_.constant(given[0].terms.size())}};
        case Function::defined:
            return by_definition(function, std::move(given), place);
        default:
            fail(place, function.text);
    }
}

Value Expansion::by_definition(const Function& function, std::vector<Value> given,
                               std::size_t place) {
    const std::optional<std::size_t> outer = std::exchange(caller_, caller_.value_or(place));
    for (std::size_t i = 0; i < given.size(); ++i) {
        bound_.emplace_back(std::string_view("abc").substr(i, 1), std::move(given[i]));
    }
    Value result = evaluate(definition_of(function));
    bound_.resize(bound_.size() - given.size());
    caller_ = outer;
    return result;
}

/// A condition that is known leaves the other branch unread, so that it may guard an index.
Value Expansion::where(const Syntax& s) {
    std::vector<Value> given{evaluate(s.parts[0])};
    if (!given[0].list && given[0].terms[0].constant()) {
        skipped |= !caller_;
        return evaluate(s.parts[given[0].terms[0].constant() != 0.0 ? 1 : 2]);
    }
    given.push_back(evaluate(s.parts[1]));
    given.push_back(evaluate(s.parts[2]));
    Value result = shaped_like(given, s.place);
    for (std::size_t i = 0; i < result.terms.size(); ++i) {
        const Id before = graph_.size();
        Index visited = 0;
        result.terms[i] = checked(
            choose(entry_of(given[0], i), entry_of(given[1], i), entry_of(given[2], i), visited),
            s.place);
        spend(std::max<Index>(visited, graph_.size() - before), s.place);
    }
    return result;
}

Value Expansion::python_range(const Syntax& s) {
    if (s.parts.size() > 3) {
        fail(s.place, "range takes an end, or a start, an end and perhaps a step");
    }
    if (s.parts.size() > 1 && scope_.tree.dialect.counts_from_one) {
        fail(s.place,
             "Python's range leaves out its end, and Julia's does not; write a:b, which "
             "has both ends");
    }
    return numbers(
        {s.parts.size() > 1 ? whole(s.parts[0]) : 0, whole(s.parts[s.parts.size() > 1 ? 1 : 0]),
         s.parts.size() > 2 ? step(s.parts[2]) : 1},
        s.place);
}

}  // namespace phisd::formula
