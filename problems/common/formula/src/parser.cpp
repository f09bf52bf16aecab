// Recursive descent over
//     sum     = product { (+ | -) product }
//     product = factor { (* | /) factor }
//     factor  = (+ | -) factor | atom [ ^ factor | superscript ]
//     atom    = number | name | name ( sum { , sum } ) | ( sum )
#include <phisd/formula/parser.hpp>

#include "operations.hpp"
#include "scanner.hpp"

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace phisd::formula {

namespace {

const Function* find_function(std::string_view name) {
    const auto found = std::ranges::find(functions(), name, &Function::name);
    return found == functions().end() ? nullptr : &*found;
}

class Parser {
public:
    Parser(Graph& graph, std::string_view label, std::string_view text, const Variables& variables,
           Constants& constants)
        : graph_(graph), scanner_(label, text), variables_(variables), constants_(constants) {}

    /// The whole text, as one formula or with `list` as several.
    std::vector<Term> read(bool list) {
        std::vector<Term> terms = list ? sums() : std::vector{sum()};
        if (scanner_.peek().kind != Token::end) {
            unexpected();
        }
        return terms;
    }

private:
    std::vector<Term> sums() {
        std::vector<Term> terms{sum()};
        while (scanner_.take(",")) {
            terms.push_back(sum());
        }
        return terms;
    }

    Term sum() {
        const std::size_t place = scanner_.peek().place;
        std::vector<Term> terms{product()};
        while (true) {
            if (scanner_.take("+")) {
                terms.push_back(product());
            } else if (scanner_.take("-")) {
                terms.push_back(-product());
            } else {
                return finite(graph_.sum(std::move(terms)), place);
            }
        }
    }

    Term product() {
        for (Term term = factor();;) {
            const std::size_t place = scanner_.peek().place;
            if (scanner_.take("*")) {
                term = finite(term * factor(), place);
            } else if (scanner_.take("/")) {
                const Term divisor = factor();
                if (divisor.constant() == 0.0) {
                    scanner_.fail(place, "this divides by zero");
                }
                term = finite(term / divisor, place);
            } else {
                return term;
            }
        }
    }

    Term factor() {
        if (depth_++ > deepest_nesting) {
            scanner_.fail(scanner_.peek().place,
                          fmt::format("the formula is nested more than {} deep", deepest_nesting));
        }
        const Term term = scanner_.take("-") ? -factor() : scanner_.take("+") ? factor() : raised();
        --depth_;
        return term;
    }

    Term raised() {
        const Term base = atom();
        const std::size_t place = scanner_.peek().place;
        if (scanner_.peek().kind == Token::superscript) {
            return finite(power(base, graph_.constant(scanner_.take().value)), place);
        }
        return scanner_.take("^") ? finite(power(base, factor()), place) : base;
    }

    Term atom() {
        const Token token = scanner_.peek();
        if (scanner_.take("(")) {
            const Term inner = sum();
            close(token.place);
            return inner;
        }
        if (token.kind != Token::number && token.kind != Token::name) {
            scanner_.fail(token.place, token.kind == Token::end
                                           ? "the formula ends where a number or a name should come"
                                           : "a number, a name or '(' should come here");
        }
        scanner_.take();
        if (token.kind == Token::number) {
            return graph_.constant(token.value);
        }
        const Function* function = find_function(token.text);
        return function != nullptr && scanner_.peek().text == "(" ? call(*function, token.place)
                                                                  : named(token);
    }

    Term call(const Function& function, std::size_t place) {
        const std::size_t bracket = scanner_.take().place;
        const std::vector<Term> given = sums();
        close(bracket);
        if (std::ssize(given) != function.arguments) {
            scanner_.fail(place, fmt::format("{} takes {}, not {}", function.name,
                                             function.arguments == 1 ? "1 argument" : "2 arguments",
                                             given.size()));
        }
        return finite(function.operation == &op::pow
                          ? power(given.front(), given.back())
                          : graph_.apply(*function.operation, given.front(), given.back()),
                      place);
    }

    Term named(const Token& name) {
        std::optional<Index> position;
        try {
            position = variables_.find ? variables_.find(name.text) : std::nullopt;
        } catch (const plugin::BadInput& reason) {
            scanner_.fail(name.place, reason.what());
        }
        if (position) {
            return graph_.variable(*position);
        }
        if (const auto found = constants_.values.find(name.text);
            found != constants_.values.end()) {
            constants_.used.insert(found->first);
            return graph_.constant(found->second);
        }
        if (name.text != "pi" && name.text != "e") {
            scanner_.fail(name.place, why_unknown(name.text));
        }
        return graph_.constant(name.text == "pi" ? std::numbers::pi : std::numbers::e);
    }

    [[nodiscard]] std::string why_unknown(std::string_view name) const {
        if (find_function(name) != nullptr) {
            return fmt::format("{0} is a function; write {0}(...)", name);
        }
        std::vector<std::string_view> known;
        if (scanner_.peek().text == "(") {
            for (const Function& function : functions()) {
                known.push_back(function.name);
            }
            return fmt::format("there is no function '{:.40}'{}", name, suggestion(name, known));
        }
        known.emplace_back("pi");
        for (const auto& constant : constants_.values) {
            known.emplace_back(constant.first);
        }
        return fmt::format(
            "'{0:.40}' is not known: {1}, and -P {0:.40}=VALUE defines a constant{2}", name,
            variables_.summary, suggestion(name, known));
    }

    void close(std::size_t opening) {
        if (scanner_.peek().kind == Token::end) {
            scanner_.fail(opening, "this bracket is never closed");
        }
        if (!scanner_.take(")")) {
            unexpected();
        }
    }

    /// For a token that follows a complete term and does not continue it.
    [[noreturn]] void unexpected() const {
        const Token& token = scanner_.peek();
        if (token.text == ")") {
            scanner_.fail(token.place, "this bracket closes nothing");
        }
        scanner_.fail(token.place, token.text == ","
                                       ? "a comma cannot stand here; decimals take a point"
                                       : "an operator is missing here; write * to multiply");
    }

    [[nodiscard]] Term finite(Term term, std::size_t place) const {
        if (!std::isfinite(term.constant().value_or(0))) {
            scanner_.fail(place, "this has no finite value");
        }
        return term;
    }

    Graph& graph_;
    Scanner scanner_;
    const Variables& variables_;
    Constants& constants_;
    int depth_ = 0;
};

}  // namespace

Term parse(Graph& graph, std::string_view label, std::string_view text, const Variables& variables,
           Constants& constants) {
    return Parser(graph, label, text, variables, constants).read(false).front();
}

std::vector<Term> parse_list(Graph& graph, std::string_view label, std::string_view text,
                             const Variables& variables, Constants& constants) {
    return Parser(graph, label, text, variables, constants).read(true);
}

std::vector<double> parse_numbers(std::string_view label, std::string_view text,
                                  Constants& constants) {
    Graph graph;
    std::vector<double> numbers;
    for (const Term& term : parse_list(graph, label, text, {}, constants)) {
        numbers.push_back(term.node().number);
    }
    return numbers;
}

}  // namespace phisd::formula
