// Checks what the user typed against what a plugin declares.
#pragma once

#include <phisd/loader/plugin.hpp>

namespace phisd::loader {

struct Value {
    std::string name;
    std::string text;
    Vector numbers;
    bool given = false;
};

/// Empty if the text is not of the parameter's type, or is out of its range.
std::optional<Value> parse_value(const Parameter& parameter, const std::string& text);

/// The declared parameters that have a value, in order, then the undeclared. Throws BadInput.
std::vector<Value> read_settings(const Descriptor& descriptor, const Settings& given);

}  // namespace phisd::loader
