#include "files/ini.hpp"

#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include "files/text.hpp"

namespace phisd::host {
namespace {

bool is_blank_or_comment(std::string_view text) {
    text = trim(text);
    return text.empty() || text[0] == '#' || text[0] == ';';
}

/// Within quotes, a doubled quote stands for itself.
std::string unquote_value(std::string_view text, const std::string& place) {
    std::string value;
    for (std::size_t at = 1; at < text.size(); ++at) {
        if (text[at] == text[0] && (++at == text.size() || text[at] != text[0])) {
            if (!is_blank_or_comment(text.substr(at))) {
                throw BadInput(place + ": text after the closing quote; quote the whole value");
            }
            return value;
        }
        value += text[at];
    }
    throw BadInput(place + ": the quote is not closed");
}

/// A comment after a value starts at a '#' or ';' that follows a blank.
std::string ini_value(std::string_view text, const std::string& place) {
    if (trim(text).starts_with('"') || trim(text).starts_with('\'')) {
        return unquote_value(trim(text), place);
    }
    std::size_t end = text.size();
    for (const char* mark : {" #", "\t#", " ;", "\t;"}) {
        end = std::min(end, text.find(mark));
    }
    return std::string(trim(text.substr(0, end)));
}

}  // namespace

std::vector<IniSection> parse_ini(std::string_view bytes, const std::string& name) {
    const std::string text = decode_text(bytes, name);
    std::vector<IniSection> sections(1);
    std::size_t number = 0;
    for (std::string_view line : split(text, '\n')) {
        line = trim(line);
        const std::string place = line_of(name, ++number);
        if (is_blank_or_comment(line)) {
            continue;
        }
        if (line[0] == '[') {
            const std::size_t end = line.find(']');
            if (end == std::string::npos || !is_blank_or_comment(line.substr(end + 1))) {
                throw BadInput(place + ": a section's heading is [name] on a line of its own");
            }
            sections.push_back({std::string(trim(line.substr(1, end - 1))), number});
            continue;
        }
        const std::size_t equals = line.find_first_of("=:");
        if (equals == std::string::npos || equals == 0) {
            throw BadInput(fmt::format("{}: '{}' is not key = value; a comment starts with #",
                                       place, excerpt(line)));
        }
        sections.back().entries.push_back({std::string(trim(line.substr(0, equals))),
                                           ini_value(line.substr(equals + 1), place), number});
    }
    return sections;
}

std::string format_ini_entry(const std::string& key, const std::string& value) {
    if (value.find_first_of("#;\"'") == std::string::npos && trim(value) == value) {
        return fmt::format("{} = {}\n", printable(key), printable(value));
    }
    std::string quoted;
    for (const char c : printable(value)) {
        quoted.append(c == '"' ? 2 : 1, c);
    }
    return fmt::format("{} = \"{}\"\n", printable(key), quoted);
}

}  // namespace phisd::host
