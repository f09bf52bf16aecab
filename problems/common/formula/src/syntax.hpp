// A formula as a tree, before its names have a meaning.
#pragma once

#include "functions.hpp"
#include "scanner.hpp"

namespace phisd::formula {

/// Its texts are borrowed from the source.
struct Syntax {
    enum Kind {
        number,
        name,
        sum,      ///< Each part has its `link`, + or -.
        product,  ///< Likewise.
        negation,
        exponentiation,
        comparison,  ///< The second part has the `link`.
        call,        ///< A function's arguments, or a list's index.
        list,
        range,    ///< Two or three parts between colons, as they were written.
        omitted,  ///< An end of a slice.
        loop,     ///< A list of the second part's values, as the index `text` runs over the first.
        filter,   ///< In a loop: the second part, if the first holds.
    };
    /// Besides ( [ and {.
    static constexpr char double_bracket = '2';
    static constexpr char subscript = '_';

    Kind kind = omitted;
    std::size_t place = 0;
    std::string_view text;
    std::vector<Syntax> parts;
    double value = 0;
    char bracket = 0;
    std::string_view module;
    const Function* function = nullptr;
    std::string_view link;  ///< The operator that joins it to the part before.
    std::size_t link_place = 0;
};

/// The signs of a language in a formula, which settle what the languages read differently.
struct Dialect {
    bool python = false;
    bool counts_from_one = false;  ///< MATLAB, Julia or Mathematica.
    bool matlab = false;
    bool mathematica = false;
};

/// Of a formula that may have two readings.
struct Remark {
    std::size_t place = 0;
    std::string words;
};

struct Tree {
    Syntax root;
    std::vector<Token> arguments;  ///< On the left.
    Token label;                   ///< The V of V = ..., if it has no arguments.
    bool rates = false;
    bool has_inner_product = false;  ///< Written a @ b.
    Dialect dialect;
    std::vector<Remark> remarks;
};

/// With `several`, commas may part formulas, and the root is then a list.
Tree read_tree(const Source& source, bool several);

/// The tokens of a left-hand side such as V(x, y) =, lambda x:, @(x) or x ->. It notes in the tree
/// what they declare, and returns their number.
std::size_t read_heading(std::span<const Token> tokens, Tree& tree);

/// The same for x' = or dx/dt =.
std::size_t read_rate(std::span<const Token> tokens, Tree& tree);

}  // namespace phisd::formula
