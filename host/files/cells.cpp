#include "files/cells.hpp"

#include <algorithm>
#include <utility>

#include "files/text.hpp"

namespace phisd::host {
namespace {

constexpr std::string_view any_separator = " \t,;|";

/// What spreadsheets and R write for a value that is missing. It must not pass for a comment.
bool is_missing_value(std::string_view text) {
    for (const std::string_view mark :
         {"#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}) {
        if (text.starts_with(mark)) {
            return true;
        }
    }
    for (const std::string_view mark : {"NA", "N/A", "n/a", "n.a.", "None", "null", "NULL", "?"}) {
        if (text == mark) {
            return true;
        }
    }
    return false;
}

/// A percent sign that touches a number starts no comment, so that "5%" is refused.
std::string_view without_comment(std::string_view line) {
    for (std::size_t at = 0; at < line.size(); ++at) {
        const char c = line[at];
        if (c != '#' && c != '%' && c != '!' && c != '/') {
            continue;
        }
        const bool apart = at == 0 || line[at - 1] == ' ' || line[at - 1] == '\t';
        const bool bare_percent =
            at > 0 && trim(line.substr(at)) == "%" && !trim(line.substr(0, at)).empty();
        if (c == '#' ? !is_missing_value(line.substr(at))
                     : apart && !bare_percent && (c != '/' || line.substr(at).starts_with("//"))) {
            return line.substr(0, at);
        }
    }
    return line;
}

std::string_view without_brackets(std::string_view line) {
    if (const std::string_view inner = trim(line);
        inner.starts_with('[') || inner.starts_with('(')) {
        line = inner.substr(std::min(inner.find_first_not_of("[( "), inner.size()));
        // Accountants write (5) for -5.
        if (inner[0] == '(' && line.find(", ") == std::string::npos) {
            return inner;
        }
        line = inner[0] == '(' && line.ends_with(')') ? line.substr(0, line.size() - 1) : line;
    }
    const std::size_t last = line.find_last_not_of("], ;\t") + 1;
    return line.find(']', last) == std::string::npos ? line : line.substr(0, last);
}

/// Words, and not a row of numbers with a slip in it.
bool is_header(std::string_view line) {
    std::size_t words = 0;
    std::size_t numbers = 0;
    while (!line.empty()) {
        const std::size_t end = std::min(line.find_first_of(" \t,;|\""), line.size());
        const std::string_view word = line.substr(0, end);
        line.remove_prefix(std::min(end + 1, line.size()));
        if (word.empty()) {
            continue;
        }
        const std::size_t digits =
            std::count_if(word.begin(), word.end(), [](char c) { return c >= '0' && c <= '9'; });
        const bool numeric =
            parse_number(word) || is_missing_value(word) ||
            word.find_first_of("0123456789") == word.find_first_not_of("+-.'($") ||
            (digits > 0 && word.find('.') != std::string::npos && digits + 3 >= word.size());
        const bool is_rule = word.find_first_not_of("-=") == std::string::npos;
        if (numeric && !is_rule && words == 0) {
            return false;
        }
        ++(numeric && !is_rule ? numbers : words);
    }
    // A title may hold a date, a time and a size.
    return numbers <= words + 1;
}

/// Whether blanks stand between two values with no comma beside them.
bool has_blank_between_values(std::string_view line) {
    line = trim(line);
    for (std::size_t at = 0; (at = line.find_first_of(" \t", at)) != std::string::npos;) {
        const std::size_t next = line.find_first_not_of(" \t", at);
        if (line[at - 1] != ',' && line[next] != ',' && line[at - 1] != '"' && line[next] != '"') {
            return true;
        }
        at = next;
    }
    return false;
}

bool has_unquoted(std::string_view line, char separator) {
    bool quoted = false;
    return std::any_of(line.begin(), line.end(), [&](char c) {
        quoted = quoted != (c == '"');
        return c == separator && !quoted;
    });
}

/// Whether the supposed header is a first row whose first cell is spoilt: it has the next line's
/// cells, and all but one are numbers. Names of columns may be numbers, but only whole ones.
bool is_spoilt_row(std::string_view header, const std::vector<TextLine>& lines) {
    const char separator = find_separator(lines);
    std::vector<std::string_view> cells;
    split_cells(lines[0].text, separator, cells);
    const std::size_t columns = cells.size();
    split_cells(header, separator, cells);
    const auto is_number = [](std::string_view cell) {
        std::string with_point(cell);
        std::replace(with_point.begin(), with_point.end(), ',', '.');
        return parse_number(with_point).has_value();
    };
    const auto is_whole = [](std::string_view cell) {
        return cell.find_first_not_of("0123456789") == std::string::npos;
    };
    return columns > 1 && cells.size() == columns &&
           std::all_of(cells.begin() + 1, cells.end(), is_number) &&
           !std::all_of(cells.begin() + 1, cells.end(), is_whole);
}

}  // namespace

TextBody find_body(std::string_view text) {
    TextBody body;
    std::size_t number = 0;
    std::size_t header_number = 0;
    for (std::string_view line : split(text, '\n')) {
        ++number;
        line = without_brackets(without_comment(line));
        if (line.find_first_not_of(std::string(any_separator) + "\"\f") == std::string::npos) {
            continue;
        }
        if (body.lines.empty() && is_header(line)) {
            body.header = line;
            header_number = number;
        } else {
            body.lines.push_back({line, number});
        }
    }
    if (!body.header.empty() && !body.lines.empty() && is_spoilt_row(body.header, body.lines)) {
        body.lines.insert(body.lines.begin(), {std::exchange(body.header, {}), header_number});
    }
    return body;
}

char find_separator(const std::vector<TextLine>& lines) {
    const auto any_line = [&](auto test) {
        return std::any_of(lines.begin(), lines.end(),
                           [&](const TextLine& line) { return test(line.text); });
    };
    for (const char separator : {';', '|'}) {
        if (any_line([&](std::string_view line) { return has_unquoted(line, separator); })) {
            return separator;
        }
    }
    const bool commas = any_line([](std::string_view line) { return has_unquoted(line, ','); });
    if (commas && !any_line(has_blank_between_values)) {
        return ',';
    }
    const bool tabs =
        any_line([](std::string_view line) { return trim(line).find('\t') != std::string::npos; });
    const bool spaces =
        any_line([](std::string_view line) { return trim(line).find(' ') != std::string::npos; });
    return tabs && !spaces ? '\t' : ' ';
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
    cells.clear();
    bool quoted = false;
    std::size_t first = 0;
    for (std::size_t at = 0; at <= line.size(); ++at) {
        if (at < line.size()) {
            quoted = quoted != (line[at] == '"');
            if (quoted || (line[at] != separator && (separator != ' ' || line[at] != '\t'))) {
                continue;
            }
        }
        std::string_view cell = trim(line.substr(first, at - first));
        first = at + 1;
        if (cell.empty() && separator == ' ') {
            continue;
        }
        if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') {
            cell = trim(cell.substr(1, cell.size() - 2));
        }
        cells.push_back(cell);
    }
    while (!cells.empty() && cells.back().empty()) {
        cells.pop_back();
    }
}

}  // namespace phisd::host
