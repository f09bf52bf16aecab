// From text to tokens (scanner.cpp), a tree (syntax.cpp) and terms (expansion.cpp).
#include <phisd/formula/parser.hpp>

#include "expansion.hpp"
#include "usage.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace phisd::formula {

namespace {

std::vector<double> numbers_of(std::span<const Term> terms) {
    std::vector<double> numbers(terms.size());
    std::ranges::transform(terms, numbers.begin(), [](Term term) { return term.node().number; });
    return numbers;
}

/// Reads a formula, and before it the constants that it names.
class FormulaReader {
public:
    explicit FormulaReader(Context& context) : context_(context) {}

    std::vector<Term> read(Graph& graph, const Source& source, Variables variables, bool several) {
        const Tree tree = read_tree(source, several);
        const Survey names = survey(tree, context_);
        for (const Syntax* name : names.constants) {
            define(source, *name);
        }
        const Variables::Vector vector = declare(source, tree, names.usage, variables);
        const Scope scope{source,           tree, variables, context_, vector, names.usage.indexed,
                          !pending_.empty()};
        Value value;
        try {
            value = expand(graph, scope, names, false);
        } catch (const Counting::StartsAtZero&) {
            value = expand(graph, scope, names, true);
        }
        if (value.terms.empty()) {
            source.fail(tree.root.place, "this list is empty");
        }
        return std::move(value.terms);
    }

private:
    void define(const Source& source, const Syntax& name) {
        const bool built_in = !pending_.empty() && (name.text == "pi" || name.text == "e");
        if (built_in || context_.constants.contains(name.text)) {
            return;
        }
        if (const auto first = std::ranges::find(pending_, name.text); first != pending_.end()) {
            source.fail(name.place,
                        fmt::format("the constants are defined in a cycle, {} -> {}; give one of "
                                    "them a number",
                                    fmt::join(first, pending_.end(), " -> "), name.text));
        }
        if (std::ssize(pending_) == deepest_nesting) {
            source.fail(name.place, fmt::format("constants are defined through each other more "
                                                "than {} deep",
                                                deepest_nesting));
        }
        const auto& [key, text] = *context_.definitions.find(name.text);
        const std::string label = "the constant " + key;
        Graph graph;
        pending_.emplace_back(key);
        context_.constants[key] = numbers_of(read(graph, {label, text}, {}, false));
        pending_.pop_back();
    }

    /// Settles what the left-hand side means.
    Variables::Vector declare(const Source& source, const Tree& tree, const Usage& usage,
                              Variables& variables) const {
        std::set<std::string_view> seen;
        for (const Token& argument : tree.arguments) {
            if (!seen.insert(argument.text).second) {
                source.fail(argument.place, "this name stands twice on the left");
            }
            if (tree.rates && (!variables.declare || context_.defines(argument.text))) {
                source.fail(argument.place, "only an unknown of a system has a rate of change");
            }
        }
        try {
            if (variables.declare) {
                if (!usage.arguments.empty()) {
                    variables.summary = "the unknowns are those on the left";
                }
                return variables.declare(usage);
            }
            if (tree.label.kind == Token::name && variables.find &&
                variables.find(tree.label.text)) {
                throw plugin::BadInput("this is an equation; move all its terms to one side");
            }
        } catch (const plugin::BadInput& reason) {
            source.fail(0, reason.what());
        }
        return {};
    }

    Value expand(Graph& graph, const Scope& scope, const Survey& names, bool reaches_zero) {
        Expansion expansion(graph, scope, reaches_zero);
        Value value = expansion.run();
        for (const Syntax* name : names.constants) {
            if (expansion.skipped) {
                context_.used.emplace(name->text);
            }
        }
        std::vector<Remark>& remarks = expansion.remarks;
        remarks.insert(remarks.begin(), scope.tree.remarks.begin(), scope.tree.remarks.end());
        for (const auto& [place, words] : remarks) {
            if (context_.notice) {
                context_.notice(scope.source.locate(place, words));
            }
        }
        return value;
    }

    Context& context_;
    std::vector<std::string_view> pending_;  ///< Each constant is waiting for the next.
};

}  // namespace

Term parse(Graph& graph, std::string_view label, std::string_view text, const Variables& variables,
           Context& context) {
    const Source source{label, text};
    const std::vector<Term> terms = FormulaReader(context).read(graph, source, variables, false);
    if (terms.size() != 1) {
        source.fail(0, fmt::format("this is a list of {} values, and must be one; sum(...) adds a "
                                   "list up, and decimals take a point",
                                   terms.size()));
    }
    return terms[0];
}

std::vector<Term> parse_list(Graph& graph, std::string_view label, std::string_view text,
                             const Variables& variables, Context& context) {
    return FormulaReader(context).read(graph, {label, text}, variables, true);
}

std::vector<double> parse_numbers(std::string_view label, std::string_view text, Context& context) {
    Graph graph;
    return numbers_of(parse_list(graph, label, text, {}, context));
}

}  // namespace phisd::formula
