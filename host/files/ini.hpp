// The syntax of INI files. Boost.Program_options' reader gives no line numbers, and cuts a value at
// any '#'.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

struct IniEntry {
    std::string key;
    std::string value;
    std::size_t line = 0;
};

struct IniSection {
    std::string name;
    std::size_t line = 0;  ///< 0 for the entries before the first heading.
    std::vector<IniEntry> entries;
};

/// Throws BadInput naming `name`, the line and the cause.
std::vector<IniSection> parse_ini(std::string_view bytes, const std::string& name);

/// One line, with the value quoted if it must be.
std::string format_ini_entry(const std::string& key, const std::string& value);

}  // namespace phisd::host
