// The functions that a formula can call, under the names that each language has for them.
#pragma once

#include <phisd/formula/graph.hpp>

#include <string_view>

namespace phisd::formula {

struct Function {
    enum Kind {
        operation,  ///< Entry by entry.
        defined,    ///< By `text`, a formula in a, b and c.
        ambiguous,  ///< `text` is the reason for refusing it.
        fold,       ///< Joins all the entries of its arguments by `applies`.
        where,
        length,
        range,  ///< Python's.
    };
    static constexpr int any = 0;

    /// "np.f" is for that module alone, ".f" for none, and "F[" for Mathematica's brackets.
    std::string_view name;
    int arguments = 1;
    Kind kind = operation;
    const Operation* applies = nullptr;
    std::string_view text;
    int lists = 0;  ///< So many of its first arguments are whole lists.
};

/// The short name of a module whose functions are known, such as np for jax.numpy; or else empty.
std::string_view known_module(std::string_view path);

/// Whether any function has that name, in any letter case.
bool is_function(std::string_view name);

/// Null if there is none for that many arguments.
const Function* find_function(std::string_view module, std::string_view name, char bracket,
                              Index arguments);

/// Why `find_function` found none.
std::string why_no_function(std::string_view name, Index arguments);

}  // namespace phisd::formula
