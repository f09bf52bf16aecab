// Formulas and their derivatives as one graph, in which equal subexpressions exist once.
#pragma once

#include <phisd/authors/types.hpp>

#include <optional>

namespace phisd::formula {

using plugin::In;
using plugin::Index;
using plugin::Out;

struct Operation;
class Graph;

/// A node's place in its graph. Operands come before their users, so no pass needs recursion.
using Id = std::int32_t;

struct Node {
    const Operation* operation = nullptr;
    Id a = -1;  ///< Constants and variables have no operands. A function of one has b = a.
    Id b = -1;
    double number = 0;  ///< A constant's value, or a variable's position.

    [[nodiscard]] bool is_leaf() const { return a < 0; }
};

/// A node to calculate with. The operators simplify as they build.
struct Term {
    Graph* graph = nullptr;
    Id id = -1;

    [[nodiscard]] Node node() const;
    [[nodiscard]] std::optional<double> constant() const;
    [[nodiscard]] Term a() const { return {graph, node().a}; }
    [[nodiscard]] Term b() const { return {graph, node().b}; }
    /// A constant of the same graph.
    [[nodiscard]] Term number(double value) const;
};

class Graph {
public:
    Graph() = default;
    Graph(const Graph&) = delete;  // Terms point to it.
    Graph& operator=(const Graph&) = delete;

    Term constant(double value);
    Term variable(Index position);
    /// The operation as it stands, or its value if the operands are constants.
    Term apply(const Operation& operation, Term a, Term b);
    /// Adds in pairs.
    Term sum(std::vector<Term> terms);

    [[nodiscard]] const Node& operator[](Id id) const { return nodes_[id]; }
    [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }

    /// The nodes that `results` are made from, themselves included, ascending.
    [[nodiscard]] std::vector<Id> ingredients(std::span<const Term> results) const;

private:
    Term intern(const Node& node);
    Id& slot(const Node& node);

    std::vector<Node> nodes_;
    std::vector<Id> slots_;  ///< An open hash table of `nodes_`; -1 is empty.
};

Term operator+(Term a, Term b);
Term operator-(Term a, Term b);
Term operator*(Term a, Term b);
Term operator/(Term a, Term b);
Term power(Term base, Term exponent);
/// `then` where the condition is not 0, and else `otherwise`. The one that is not taken need not be
/// finite. It counts the nodes that it visits.
Term choose(Term condition, Term then, Term otherwise, Index& visited);
/// For a < b or a <= b, a - b. Any other term stays as it is.
Term negative_where(Term inequality);

/// Joins one or more terms in pairs, so that rounding errors and sparse derivatives grow with the
/// logarithm of their number.
template <class Join>
Term join_in_pairs(std::vector<Term> terms, const Join& join) {
    for (std::size_t gap = 1; gap < terms.size(); gap *= 2) {
        for (std::size_t i = 0; i + gap < terms.size(); i += 2 * gap) {
            terms[i] = join(terms[i], terms[i + gap]);
        }
    }
    return terms[0];
}

inline Term operator*(double a, Term b) { return b.number(a) * b; }
inline Term operator+(double a, Term b) { return b.number(a) + b; }
inline Term operator-(double a, Term b) { return b.number(a) - b; }
inline Term operator/(double a, Term b) { return b.number(a) / b; }
inline Term operator-(Term a) { return -1 * a; }

}  // namespace phisd::formula
