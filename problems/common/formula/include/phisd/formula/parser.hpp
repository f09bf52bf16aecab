// Reads formulas as mathematicians write them: -x^2 is -(x^2), and 2^3^2 is 2^9.
#pragma once

#include <phisd/formula/graph.hpp>

#include <functional>
#include <map>
#include <set>
#include <string_view>

namespace phisd::formula {

inline constexpr Index longest_formula = 1'000'000;  ///< Bytes.
inline constexpr int deepest_nesting = 200;          ///< Brackets, signs and powers.

/// Named numbers, which remember whether a formula has used them.
struct Constants {
    std::map<std::string, double, std::less<>> values;
    std::set<std::string, std::less<>> used;
};

/// The names that vary in a formula.
struct Variables {
    /// A name's position, or nothing. It may throw BadInput with a reason why the name cannot
    /// stand.
    std::function<std::optional<Index>(std::string_view name)> find;
    /// For messages, such as "the variables are u and x".
    std::string summary = "only constants can stand here";
};

/// Throws BadInput, with `label`, the reason, and a caret under the place.
Term parse(Graph& graph, std::string_view label, std::string_view text, const Variables& variables,
           Constants& constants);

/// The same for formulas that are separated by commas.
std::vector<Term> parse_list(Graph& graph, std::string_view label, std::string_view text,
                             const Variables& variables, Constants& constants);

bool is_name(std::string_view word);
/// Whether the name is a whole word of the text.
bool mentions(std::string_view text, std::string_view name);

/// The values of formulas without variables, separated by commas.
std::vector<double> parse_numbers(std::string_view label, std::string_view text,
                                  Constants& constants);

}  // namespace phisd::formula
