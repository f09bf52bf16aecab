#include "parameters.hpp"

#include <phisd/loader/search_path.hpp>
#include <phisd/text/numbers.hpp>

#include "descriptor.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace phisd::loader {

namespace {

/// Doubles hold every integer below this, so none is rounded on its way to the plugin.
constexpr double exact_integer_limit = 0x1p53;

bool admits(const Parameter& p, double number) {
    const bool whole = p.type == Type::integer || p.type == Type::integers;
    return (!whole || (number == std::trunc(number) && std::abs(number) < exact_integer_limit)) &&
           (!p.minimum || (p.above_minimum ? number > *p.minimum : number >= *p.minimum)) &&
           (!p.maximum || (p.below_maximum ? number < *p.maximum : number <= *p.maximum));
}

bool read_numbers(const Parameter& parameter, Value& value) {
    for (const std::string_view word : split(value.text, ',')) {
        const std::optional<double> number = parse_finite(trim(word));
        if (!number || !admits(parameter, *number)) {
            return false;
        }
        value.numbers.push_back(*number);
    }
    return value.numbers.size() == 1 || parameter.type == Type::integers ||
           parameter.type == Type::reals;
}

bool read_boolean(Value& value) {
    const std::optional<bool> truth = parse_boolean(value.text);
    value.text = truth == true ? "true" : "false";
    value.numbers = {truth == true ? 1.0 : 0.0};
    return truth.has_value();
}

bool read_choice(const Parameter& parameter, Value& value) {
    auto found = std::ranges::find(parameter.choices, value.text);
    if (found == parameter.choices.end()) {
        found = std::ranges::find(parameter.choices, lower_case(value.text), lower_case);
    }
    if (found == parameter.choices.end()) {
        return false;
    }
    value.text = *found;
    return true;
}

bool read_typed(const Parameter& parameter, Value& value) {
    if (parameter.type == Type::text) {
        return true;
    }
    if (parameter.type == Type::path) {
        std::error_code error;
        value.text = std::filesystem::absolute(value.text, error).string();
        return !error;
    }
    value.text = std::string(trim(value.text));
    if (parameter.type == Type::boolean) {
        return read_boolean(value);
    }
    return parameter.type == Type::choice ? read_choice(parameter, value)
                                          : read_numbers(parameter, value);
}

std::string range_in_words(const Parameter& p) {
    if (p.minimum && p.maximum && !p.above_minimum && !p.below_maximum) {
        return fmt::format(" from {} to {}", *p.minimum, *p.maximum);
    }
    std::string words;
    if (p.minimum) {
        words += fmt::format(" {} {}", p.above_minimum ? "above" : "of at least", *p.minimum);
    }
    if (p.maximum) {
        const char* at_most = p.minimum ? "at most" : "of at most";
        words += fmt::format("{} {} {}", p.minimum ? " and" : "",
                             p.below_maximum ? "below" : at_most, *p.maximum);
    }
    return words;
}

[[noreturn]] void refuse_name(const Descriptor& descriptor, const std::string& name) {
    std::vector<std::string> names;
    names.reserve(descriptor.parameters.size());
    for (const Parameter& parameter : descriptor.parameters) {
        names.push_back(parameter.name);
    }
    std::string advice = names.empty() ? "it takes none" : "it takes " + listed(names, "and");
    if (const auto nearest = nearest_name(name, names)) {
        advice = fmt::format("did you mean {}? ({})", in_quotes(*nearest), advice);
    }
    throw BadInput(
        fmt::format("{} has no parameter {}; {}", label(descriptor), in_quotes(name), advice));
}

[[noreturn]] void refuse_value(const Descriptor& descriptor, const Parameter& parameter,
                               const std::string& text) {
    const auto nearest =
        parameter.type == Type::choice ? nearest_name(text, parameter.choices) : std::nullopt;
    throw BadInput(fmt::format("{}: parameter '{}' must be {}, not {}{}", label(descriptor),
                               parameter.name, parameter.expectation(), in_quotes(text),
                               nearest ? "; did you mean " + in_quotes(*nearest) + "?" : ""));
}

}  // namespace

std::string Parameter::expectation() const {
    switch (type) {
        case Type::integer:
            return "an integer" + range_in_words(*this);
        case Type::real:
            return "a number" + range_in_words(*this);
        case Type::integers:
            return "one or more integers" + range_in_words(*this) + ", separated by commas";
        case Type::reals:
            return "one or more numbers" + range_in_words(*this) + ", separated by commas";
        case Type::boolean:
            return "true or false";
        case Type::choice:
            return listed(choices, "or");
        case Type::path:
            return "a file's name";
        case Type::text:
            break;
    }
    return "text";
}

std::optional<Value> parse_value(const Parameter& parameter, const std::string& text) {
    Value value{parameter.name, text};
    return read_typed(parameter, value) ? std::optional(std::move(value)) : std::nullopt;
}

std::vector<Value> read_settings(const Descriptor& descriptor, const Settings& given) {
    std::vector<Value> undeclared;
    for (const auto& [name, text] : given) {
        if (std::ranges::count(descriptor.parameters, name, &Parameter::name) == 0) {
            if (!descriptor.open_parameters) {
                refuse_name(descriptor, name);
            }
            undeclared.push_back({name, text, {}, true});
        }
    }
    std::vector<Value> values;
    for (const Parameter& parameter : descriptor.parameters) {
        const auto typed = given.find(parameter.name);
        if (typed == given.end() && parameter.required) {
            throw BadInput(fmt::format("{} needs the parameter '{}': give {} {}=<{}>",
                                       label(descriptor), parameter.name,
                                       descriptor.kind == Kind::problem ? "-P" : "-M",
                                       parameter.name, parameter.expectation()));
        }
        if (const auto text = typed != given.end() ? typed->second : parameter.default_text) {
            std::optional<Value> value = parse_value(parameter, *text);
            if (!value) {
                refuse_value(descriptor, parameter, *text);
            }
            value->given = typed != given.end();
            values.push_back(std::move(*value));
        }
    }
    values.insert(values.end(), undeclared.begin(), undeclared.end());
    return values;
}

}  // namespace phisd::loader
