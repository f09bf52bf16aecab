// Reads formulas as mathematicians write them, and as NumPy, MATLAB, Julia and Mathematica do.
#pragma once

#include <phisd/formula/graph.hpp>

#include <functional>
#include <map>
#include <set>
#include <string_view>

namespace phisd::formula {

inline constexpr Index longest_formula = 1'000'000;  ///< Bytes.
/// Of brackets, signs and powers, and of constants that are defined through others.
inline constexpr int deepest_nesting = 200;

using Names = std::set<std::string, std::less<>>;

/// What the formulas of one problem share.
struct Context {
    [[nodiscard]] bool defines(std::string_view name) const {
        return constants.contains(name) || definitions.contains(name);
    }

    /// A number each, or a list of them.
    std::map<std::string, std::vector<double>, std::less<>> constants;
    /// The formulas of further constants. Each is read when a formula first names it.
    std::map<std::string, std::string, std::less<>> definitions;
    Names used;      ///< The constants that a formula has named.
    Names reserved;  ///< Parameters that have a value, and yet are no constants.
    /// Told which reading was taken, where the languages differ.
    std::function<void(const std::string&)> notice;
    /// Of a formula with its sums written out. With the derivatives, this many take about 1 GB.
    Index most_operations = 10'000'000;
};

/// How a formula uses the names that are neither constants nor indices.
struct Usage {
    std::vector<std::string> arguments;  ///< On its left: V(a, b) =, lambda a, b: or a' =.
    Names names;
    Names indexed;             ///< As in x[0], x(1) or x_1.
    bool rates = false;        ///< It has the form a' = ..., b' = ...
    bool takes_lists = false;  ///< A function such as sum or norm is given a whole list.
    bool loops = false;
};

/// The names that vary in a formula. The functions may throw BadInput with a reason why a name
/// cannot stand.
struct Variables {
    /// A name that stands for all of them, or else an empty one.
    struct Vector {
        std::string name;
        std::optional<Index> length;
    };

    /// A name's position, or nothing.
    std::function<std::optional<Index>(std::string_view name)> find;
    /// For messages, such as "the variables are u and x".
    std::string summary = "only constants can stand here";
    /// The position of an indexed name's entry, which is counted from 0; or nothing.
    std::function<std::optional<Index>(std::string_view name, Index entry)> find_entry;
    /// Called first, where the formula itself decides what the variables are called.
    std::function<Vector(const Usage&)> declare;
};

/// Throws BadInput, with `label`, the reason, and a caret under the place.
Term parse(Graph& graph, std::string_view label, std::string_view text, const Variables& variables,
           Context& context);

/// The same for a list of formulas.
std::vector<Term> parse_list(Graph& graph, std::string_view label, std::string_view text,
                             const Variables& variables, Context& context);

/// The values of a list of formulas without variables.
std::vector<double> parse_numbers(std::string_view label, std::string_view text, Context& context);

bool is_name(std::string_view word);
/// Whether the name is a whole word of the text.
bool mentions(std::string_view text, std::string_view name);

}  // namespace phisd::formula
