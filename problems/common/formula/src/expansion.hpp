// Writes a tree out as terms of a graph: every sum in full, and every list entry by entry.
#pragma once

#include <phisd/formula/parser.hpp>

#include "indices.hpp"

namespace phisd::formula {

struct Value {
    std::vector<Term> terms;
    bool list = false;  ///< If not, it has one term.
};

/// All that gives a tree its meaning. The constants that it names have their values.
struct Scope {
    const Source& source;
    const Tree& tree;
    const Variables& variables;
    Context& context;
    const Variables::Vector& vector;
    const Names& indexed;
    /// In a constant's formula, pi and e are never the user's.
    bool in_constant = false;
};

/// expansion.cpp has the operators and loops, calls.cpp the functions, and names.cpp the names and
/// their entries.
class Expansion {
public:
    Expansion(Graph& graph, const Scope& scope, bool reaches_zero)
        : graph_(graph), scope_(scope), counting_(scope.source, scope.tree.dialect, reaches_zero) {}

    /// It may throw Counting::StartsAtZero.
    Value run();

    std::vector<Remark> remarks;
    bool skipped = false;  ///< Some part was never reached, as in an empty sum.

private:
    using Binary = std::function<Term(Term, Term)>;

    Value evaluate(const Syntax& s);
    Value operand(const Syntax& s);
    Value sum(const Syntax& s);
    Value product(const Syntax& s);
    Value linked(const Value& left, const Syntax& right);
    Value range(const Syntax& s);
    Value loop(const Syntax& s);
    Value numbers(const Progression& progression, std::size_t place);

    Value call(const Syntax& s);
    Value apply(const Function& function, std::vector<Value> given, std::size_t place);
    Value apply(std::string_view name, std::vector<Value> given, std::size_t place);
    Value by_definition(const Function& function, std::vector<Value> given, std::size_t place);
    Value where(const Syntax& s);
    Value python_range(const Syntax& s);

    Value named(const Syntax& s);
    Value built_in(const Syntax& s, double value);
    Value indexed(const Syntax& s);
    [[nodiscard]] const Value* bound(std::string_view name) const;
    const std::vector<double>* constant(std::string_view name);
    std::optional<Term> variable(std::size_t place,
                                 const std::function<std::optional<Index>()>& find);
    Term variable_entry(const Syntax& s, Index entry);
    [[nodiscard]] std::optional<Index> vector_length(std::string_view name) const;
    [[nodiscard]] Index required(std::optional<Index> length, const Syntax& s) const;
    [[nodiscard]] std::string why_unknown(std::string_view name) const;

    /// Room for a result with an entry for each of theirs. One of a single entry fits any.
    [[nodiscard]] Value shaped_like(std::span<const Value> values, std::size_t place) const;
    Value each(const Value& a, const Value& b, std::size_t place, const Binary& operation);
    [[nodiscard]] Term checked(Term term, std::size_t place) const;
    [[nodiscard]] Index whole(Term term, std::size_t place) const;
    Index whole(const Syntax& s);
    Index step(const Syntax& s);
    Term one(const Syntax& s);
    void spend(Index operations, std::size_t place);
    [[noreturn]] void refuse_size(std::size_t place) const;
    [[noreturn]] void fail(std::size_t place, std::string_view reason) const;

    Graph& graph_;
    const Scope& scope_;
    Counting counting_;
    std::vector<std::pair<std::string_view, Value>> bound_;  ///< Indices and arguments.
    /// The lists that are being indexed, with their lengths, for `end`.
    std::vector<std::pair<const Syntax*, std::optional<Index>>> ends_;
    std::optional<std::size_t> caller_;  ///< Its place, while a function's own formula is read.
    Index spent_ = 0;
};

/// Entry i, where a single value serves for all.
inline Term entry_of(const Value& value, std::size_t i) {
    return value.terms[value.terms.size() == 1 ? 0 : i];
}

}  // namespace phisd::formula
