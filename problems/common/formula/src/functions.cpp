#include "functions.hpp"

#include "operations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/text/suggestion.hpp>

#include <map>
#include <set>

namespace phisd::formula {

namespace {

constexpr Function defined(std::string_view name, int arguments, std::string_view text) {
    return {name, arguments, Function::defined, nullptr, text};
}
constexpr Function of_list(std::string_view name, int arguments, std::string_view text) {
    return {name, arguments, Function::defined, nullptr, text, 1};
}
constexpr Function ambiguous(std::string_view name, int arguments, std::string_view reason) {
    return {name, arguments, Function::ambiguous, nullptr, reason};
}
constexpr Function fold(std::string_view name, const Operation& operation) {
    return {name, 1, Function::fold, &operation, {}, 1};
}

constexpr auto composite_functions = std::to_array<Function>({
    defined("cot", 1, "cos(a)/sin(a)"),
    defined("sec", 1, "1/cos(a)"),
    defined("csc", 1, "1/sin(a)"),
    defined("coth", 1, "1/tanh(a)"),
    defined("csch", 1, "1/sinh(a)"),
    defined("acot", 1, "atan2(where(a < 0, -1, 1), abs(a))"),
    defined("asec", 1, "acos(1/a)"),
    defined("acsc", 1, "asin(1/a)"),
    defined("acoth", 1, "atanh(1/a)"),
    defined("asech", 1, "acosh(1/a)"),
    defined("acsch", 1, "asinh(1/a)"),
    defined("sinpi", 1, "sin(Pi*a)"),
    defined("cospi", 1, "cos(Pi*a)"),
    defined("sind", 1, "sin(deg2rad(a))"),
    defined("cosd", 1, "cos(deg2rad(a))"),
    defined("tand", 1, "tan(deg2rad(a))"),
    defined("deg2rad", 1, "Pi/180*a"),
    defined("rad2deg", 1, "180/Pi*a"),
    defined("square", 1, "a^2"),
    defined("exp2", 1, "2^a"),
    defined("exp10", 1, "10^a"),
    defined("ceil", 1, "-floor(-a)"),
    defined("mod", 2, "a - b*floor(a/b)"),
    defined("mod1", 2, "a - b*(ceil(a/b) - 1)"),
    defined("Mod[", 3, "c + mod(a - c, b)"),
    defined("clip", 3, "min(max(a, b), c)"),
    defined("softplus", 1, "logaddexp(a, 0)"),
    defined("heaviside", 1, "(1 + sign(a))/2"),
    defined("heaviside", 2, "(a > 0) + b*(a == 0)"),
    defined("UnitStep[", 1, "a >= 0"),
    // Near 0 the quotient's derivatives lose their digits, and the series has them all.
    defined("Sinc[", 1,
            "where(abs(a) > 0.5, sin(a)/where(abs(a) > 0.5, a, 1), 1 - a^2/6*(1 - a^2/20*(1 - "
            "a^2/42*(1 - a^2/72*(1 - a^2/110*(1 - a^2/156*(1 - a^2/210)))))))"),
    defined("np.sinc", 1, "Sinc[Pi*a]"),
    ambiguous("sinc", 1,
              "sinc has two meanings; write Sinc[x] for sin(x)/x, or np.sinc(x) for "
              "sin(pi*x)/(pi*x)"),
    defined("Log[", 2, "log(b)/log(a)"),
    defined("math.log", 2, "log(a)/log(b)"),
    ambiguous("log", 2, "the base comes first in Julia and last in Python; write log(x)/log(base)"),
    defined("ArcTan[", 2, "atan2(b, a)"),
    ambiguous(".ArcTan", 2,
              "x comes first in Mathematica and last elsewhere; write atan2(y, x) or ArcTan[x, y]"),
    ambiguous("np.arctan", 2, "NumPy takes no second argument here; write arctan2(y, x)"),
    ambiguous("np.max", 2, "NumPy takes the second argument for an axis; write maximum(a, b)"),
    ambiguous("np.min", 2, "NumPy takes the second argument for an axis; write minimum(a, b)"),
    {"where", 3, Function::where},
    {"range", Function::any, Function::range},
    defined("Range[", 1, "1:a"),
    defined("Range[", 2, "a:b"),
    defined("Range[", 3, "a:c:b"),
    {"length", 1, Function::length, nullptr, {}, 1},
    defined("hypot", 1, "abs(a)"),
    fold("sum", op::add),
    fold("prod", op::multiply),
    fold("max", op::max),
    fold("min", op::min),
    defined("array", 1, "a"),
    of_list("mean", 1, "sum(a)/length(a)"),
    of_list("norm", 1, "sqrt(sum(a^2))"),
    {"dot", 2, Function::defined, nullptr, "sum(a*b)", 2},
    of_list("diff", 1, "a(2:end) - a(1:end-1)"),
    of_list("roll", 2, "a(mod1((1:end) - b, end))"),
    of_list("eachindex", 1, "1:length(a)"),
});

std::string main_name(std::string_view name) {
    static const std::map<std::string_view, std::string_view> synonyms{
        {"ln", "log"},         {"arcsin", "asin"},       {"arccos", "acos"},
        {"arcsinh", "asinh"},  {"arccosh", "acosh"},     {"arctanh", "atanh"},
        {"arccot", "acot"},    {"arcsec", "asec"},       {"arccsc", "acsc"},
        {"arccoth", "acoth"},  {"arcsech", "asech"},     {"arccsch", "acsch"},
        {"arctan2", "atan2"},  {"arctan", "atan"},       {"power", "pow"},
        {"cuberoot", "cbrt"},  {"fabs", "abs"},          {"absolute", "abs"},
        {"abs2", "square"},    {"maximum", "max"},       {"minimum", "min"},
        {"ceiling", "ceil"},   {"radians", "deg2rad"},   {"degrees", "rad2deg"},
        {"clamp", "clip"},     {"expit", "sigmoid"},     {"ifelse", "where"},
        {"if", "where"},       {"arange", "range"},      {"len", "length"},
        {"numel", "length"},   {"total", "sum"},         {"symsum", "sum"},
        {"fsum", "sum"},       {"product", "prod"},      {"symprod", "prod"},
        {"asarray", "array"},  {"concatenate", "array"}, {"hstack", "array"},
        {"stack", "array"},    {"table", "array"},       {"differences", "diff"},
        {"circshift", "roll"},
    };
    const std::string lower = lower_case(name);
    const auto found = synonyms.find(lower);
    return found == synonyms.end() ? lower : std::string(found->second);
}

const std::multimap<std::string_view, Function>& function_table() {
    static const auto table = [] {
        std::multimap<std::string_view, Function> all;
        for (const auto& [name, operation, arguments] : named_operations()) {
            all.emplace(name, Function{name, arguments, Function::operation, operation});
        }
        for (const Function& function : composite_functions) {
            all.emplace(function.name, function);
        }
        return all;
    }();
    return table;
}

/// One for exactly that many arguments wins over one for any number.
const Function* function_named(std::string_view name, Index arguments) {
    const Function* found = nullptr;
    for (auto [entry, last] = function_table().equal_range(name); entry != last; ++entry) {
        if (entry->second.arguments == arguments) {
            return &entry->second;
        }
        found = entry->second.arguments == Function::any && arguments > 0 ? &entry->second : found;
    }
    return found;
}

}  // namespace

std::string_view known_module(std::string_view path) {
    static const std::map<std::string_view, std::string_view> modules{
        {"np", "np"},
        {"numpy", "np"},
        {"jnp", "np"},
        {"jax", "np"},
        {"torch", "np"},
        {"cp", "np"},
        {"cupy", "np"},
        {"tf", "np"},
        {"scipy", "np"},
        {"special", "np"},
        {"math", "math"},
        {"sympy", "math"},
        {"sp", "math"},
        {"sym", "math"},
        {"mpmath", "math"},
        {"Base", "other"},
        {"LinearAlgebra", "other"},
        {"Math", "other"},
        {"std", "other"},
    };
    const auto found = modules.find(path.substr(0, path.find('.')));
    return found == modules.end() ? std::string_view() : found->second;
}

bool is_function(std::string_view name) {
    return function_table().contains(main_name(name)) ||
           function_table().contains(fmt::format("{}[", name));
}

const Function* find_function(std::string_view module, std::string_view name, char bracket,
                              Index arguments) {
    const std::string own =
        bracket == '[' ? fmt::format("{}[", name) : fmt::format("{}.{}", module, name);
    const Function* found = function_named(own, arguments);
    return found != nullptr ? found : function_named(main_name(name), arguments);
}

std::string why_no_function(std::string_view name, Index arguments) {
    const std::string main = main_name(name);
    std::set<int> counts;
    std::vector<std::string_view> known;  // The commonest come first, and win a tie.
    for (const NamedOperation& operation : named_operations()) {
        known.push_back(operation.name);
    }
    for (const auto& [key, function] : function_table()) {
        if (key.find_first_of(".[") == std::string_view::npos) {
            known.push_back(key);
        }
        if (key == main && function.kind != Function::ambiguous) {
            counts.insert(function.arguments);
        }
    }
    if (main == "sum" || main == "prod") {
        return fmt::format(
            "write {0}(term for i in 1:n), {0}(term, i, 1, n), or {0}(list) for a whole list",
            main);
    }
    if (counts.empty()) {
        return fmt::format("there is no function or list '{:.40}'{}", name,
                           suggestion(name, known));
    }
    return counts.contains(Function::any)
               ? fmt::format("{} needs an argument", name)
               : fmt::format("{} takes {} argument{}, not {}", name, fmt::join(counts, " or "),
                             *counts.rbegin() == 1 ? "" : "s", arguments);
}

}  // namespace phisd::formula
