// Numbers as people and programs write them. Nothing here depends on the locale.
#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace phisd {

inline std::string_view without_plus(std::string_view text) {
    return text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
}

/// Digits, with a sign or without.
template <class Integer>
std::optional<Integer> parse_integer(std::string_view text) {
    text = without_plus(text);
    Integer value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(value)
                                                                    : std::nullopt;
}

/// Fortran writes D or Q for the E, and leaves it out before three digits: 0.1-100.
inline std::string with_c_exponent(std::string_view mantissa, std::string_view rest) {
    const bool lettered = std::string_view("dDqQ").find(rest[0]) != std::string::npos;
    const bool bare = rest.size() == 4 && (rest[0] == '-' || rest[0] == '+') && rest[1] != '0' &&
                      mantissa.find('.') != std::string::npos;
    const bool plain = mantissa.find_first_not_of("-.0123456789") == std::string::npos;
    return plain && (lettered || bare)
               ? std::string(mantissa) + 'e' + std::string(rest.substr(lettered ? 1 : 0))
               : "";
}

/// A number as C, Python or Fortran write it (1.0D-3), "nan" and "inf" included.
inline std::optional<double> parse_number(std::string_view text) {
    text = without_plus(text);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc::invalid_argument) {
        return std::nullopt;
    }
    if (const std::size_t length = end - text.data(); length < text.size()) {
        return parse_number(with_c_exponent(text.substr(0, length), text.substr(length)));
    }
    if (error == std::errc()) {
        return value;
    }
    // from_chars does not say whether it was an overflow or an underflow. A stream fails on the
    // first.
    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    return stream >> value ? value : std::copysign(HUGE_VAL, value);
}

inline std::optional<double> parse_finite(std::string_view text) {
    const std::optional<double> value = parse_number(text);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace phisd
