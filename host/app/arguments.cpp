#include "app/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Also takes 1e4 and 100.0, as far as doubles are exact.
template <class Integer>
std::optional<Integer> parse_whole_number(std::string_view text) {
    if (const auto value = parse_integer<Integer>(text)) {
        return value;
    }
    constexpr double largest_exact = 0x1p53;
    const double least = std::is_signed_v<Integer> ? -largest_exact : 0;
    const auto real = parse_number(text);
    if (real && *real == std::floor(*real) && *real >= least && *real <= largest_exact) {
        return static_cast<Integer>(*real);
    }
    return std::nullopt;
}

}  // namespace

std::filesystem::path Argument::path() const {
    const char* home = std::getenv("HOME");
    if (text.starts_with("~/") && home != nullptr) {
        return std::filesystem::path(home) / text.substr(2);
    }
    return folder / text;
}

void Arguments::refuse(const std::string& key, const std::string& expectation) const {
    const Argument& argument = values.at(key);
    throw BadInput(fmt::format("{} must be {}, not '{}'", argument.origin, expectation,
                               excerpt(argument.text)));
}

std::optional<std::string> Arguments::text(const std::string& key) const {
    return has(key) ? std::optional(values.at(key).text) : std::nullopt;
}

bool Arguments::flag(const std::string& key) const {
    const std::optional<bool> value = parse_boolean(text(key).value_or("false"));
    if (!value) {
        refuse(key, "true or false");
    }
    return *value;
}

std::optional<std::filesystem::path> Arguments::path(const std::string& key) const {
    if (!has(key)) {
        return std::nullopt;
    }
    if (values.at(key).text.empty()) {
        refuse(key, "a path");
    }
    return values.at(key).path();
}

std::optional<std::int64_t> Arguments::integer(const std::string& key, std::int64_t least,
                                               std::int64_t most) const {
    if (!has(key)) {
        return std::nullopt;
    }
    const auto value = parse_whole_number<std::int64_t>(values.at(key).text);
    if (!value || *value < least || *value > most) {
        refuse(key, most == std::numeric_limits<std::int64_t>::max()
                        ? fmt::format("an integer of at least {}", least)
                        : fmt::format("an integer from {} to {}", least, most));
    }
    return value;
}

std::optional<std::uint64_t> Arguments::seed() const {
    if (!has("seed")) {
        return std::nullopt;
    }
    const auto value = parse_whole_number<std::uint64_t>(values.at("seed").text);
    if (!value) {
        refuse("seed", "an integer from 0 to 2^64 - 1");
    }
    return value;
}

std::optional<double> Arguments::real(const std::string& key) const {
    if (!has(key)) {
        return std::nullopt;
    }
    const auto value = parse_finite(values.at(key).text);
    if (!value) {
        refuse(key, "a number such as 0.5 or 1e-6");
    }
    return value;
}

std::optional<double> Arguments::positive(const std::string& key) const {
    const auto value = real(key);
    if (value && *value <= 0) {
        refuse(key, "above 0");
    }
    return value;
}

std::optional<std::size_t> Arguments::choice(const std::string& key,
                                             const std::vector<std::string>& words) const {
    if (!has(key)) {
        return std::nullopt;
    }
    const auto found = std::find(words.begin(), words.end(), lower_case(values.at(key).text));
    if (found == words.end()) {
        refuse(key, fmt::format("one of {}", fmt::join(words, ", ")));
    }
    return found - words.begin();
}

std::map<std::string, std::string> Arguments::parameters(const std::string& section) const {
    std::map<std::string, std::string> found;
    for (const auto& [key, argument] : values) {
        if (key.starts_with(section + '.')) {
            found[key.substr(section.size() + 1)] = argument.text;
        }
    }
    return found;
}

void Arguments::erase_parameters(const std::string& section) {
    std::erase_if(values,
                  [&](const auto& entry) { return entry.first.starts_with(section + '.'); });
}

std::vector<std::string> Arguments::stages() const {
    std::vector<std::string> names;
    while (has(fmt::format("stage.{}", names.size() + 1))) {
        names.push_back(fmt::format("stage.{}", names.size() + 1));
    }
    return names;
}

}  // namespace phisd::host
