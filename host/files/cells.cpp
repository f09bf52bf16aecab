#include "files/cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/text.hpp"

namespace phisd::host {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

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

/// A percent sign that touches a number starts no comment, so that "5%" is refused. Nor does a mark
/// within quotes, or in a label such as "run #2".
std::string_view without_comment(std::string_view line) {
    for (std::size_t at = 0; at < line.size(); ++at) {
        const char c = line[at];
        if (const std::size_t end = c == '"' ? line.find('"', at + 1) : std::string::npos;
            end != std::string::npos) {
            at = end;
        }
        if (c != '#' && c != '%' && c != '!' && c != '/') {
            continue;
        }
        const std::string_view before = trim(line.substr(0, at));
        const bool apart = at == 0 || line[at - 1] == ' ' || line[at - 1] == '\t';
        const bool bare_percent = trim(line.substr(at)) == "%" && !before.empty();
        const bool in_label =
            !before.empty() && is_letter(before.back()) && is_digits(line.substr(at + 1, 1));
        if (c == '#' ? !is_missing_value(line.substr(at)) && !in_label
                     : apart && !bare_percent && (c != '/' || line.substr(at).starts_with("//"))) {
            return line.substr(0, at);
        }
    }
    return line;
}

/// Whether any of these blanks stand between two numbers, with no comma beside them.
bool has_blank_between_numbers(std::string_view line, std::string_view blanks) {
    line = trim(line);
    for (std::size_t at = 0; (at = line.find_first_of(blanks, at)) != std::string::npos;) {
        const std::size_t next = line.find_first_not_of(" \t", at);
        const std::string_view before = trim(line.substr(0, at));
        const std::string_view left = before.substr(before.find_last_of(" \t,\"") + 1);
        const std::string_view right = line.substr(next, line.find_first_of(" \t,\"", next) - next);
        if (is_meant_as_number(left) && is_meant_as_number(right)) {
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

/// 2024-03-05, 5/3/24, 05.03.2024 or 12:30, and whatever follows.
bool is_date_or_time(std::string_view word) {
    const std::size_t first = word.find_first_not_of(decimal_digits);
    if (first == 0 || first > 4) {
        return false;
    }
    const std::size_t second =
        std::min(word.find_first_not_of(decimal_digits, first + 1), word.size());
    const std::size_t middle = second - first - 1;
    if (word[first] == ':') {
        return first <= 2 && middle == 2;
    }
    const std::string_view rest = word.substr(second);
    return std::string_view("-/.").find(word[first]) != std::string::npos && first != 3 &&
           (middle == 1 || middle == 2) && rest.starts_with(word[first]) &&
           is_digits(rest.substr(1, 1)) && (word[first] != '.' || first == 4 || rest.size() == 5);
}

}  // namespace

TextBody find_body(std::string_view text) {
    TextBody body;
    for (std::size_t number = 1; !text.empty(); ++number) {
        const std::string_view whole = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(whole.size() + 1, text.size()));
        const std::string_view line = without_comment(whole);
        if (line.find_first_not_of(" \t,;|\"\f") == std::string::npos) {
            const std::size_t words = whole.find_first_not_of("#%!/", line.size());
            if (words != std::string::npos) {
                body.comments.push_back({whole.substr(words), number});
            }
        } else if (!line.starts_with("```")) {
            body.lines.push_back({line, number});
        }
    }
    return body;
}

char find_separator(Lines lines) {
    const auto any_line = [&](auto test) {
        return std::any_of(lines.begin(), lines.end(),
                           [&](const TextLine& line) { return test(line.text); });
    };
    for (const char separator : {';', '|'}) {
        if (any_line([&](std::string_view line) { return has_unquoted(line, separator); })) {
            return separator;
        }
    }
    if (any_line([](std::string_view line) { return has_unquoted(line, ','); }) &&
        !any_line([](std::string_view line) { return has_blank_between_numbers(line, " \t"); })) {
        return ',';
    }
    const bool tabs =
        any_line([](std::string_view line) { return trim(line).find('\t') != std::string::npos; });
    const auto spaces = [](std::string_view line) { return has_blank_between_numbers(line, " "); };
    return tabs && !any_line(spaces) ? '\t' : ' ';
}

void split_cells(std::string_view line, char separator, Cells& cells) {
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

Cells cells_of(std::string_view line, char separator) {
    Cells cells;
    split_cells(line, separator, cells);
    return cells;
}

Cells words_of(std::string_view line, std::string_view separators) {
    Cells words;
    for (std::size_t at = 0; (at = line.find_first_not_of(separators, at)) != std::string::npos;) {
        words.push_back(line.substr(at, line.find_first_of(separators, at) - at));
        at += words.back().size();
    }
    return words;
}

std::optional<double> parse_cell(std::string_view cell) {
    if (const auto value = parse_number(cell)) {
        return value;
    }
    std::string plain(cell);
    if (const std::size_t comma = plain.find(','); comma != std::string::npos) {
        plain[comma] = '.';
    }
    if (const std::size_t precision = plain.find('`'); precision != std::string::npos) {
        plain.erase(precision, plain.find_first_not_of("`.0123456789", precision) - precision);
    }
    if (const std::size_t power = plain.find("*^"); power != std::string::npos) {
        plain.replace(power, 2, 1, 'e');
    } else if (plain.find('.') != std::string::npos) {
        std::replace(plain.begin(), plain.end(), 'f', 'e');
    }
    return parse_number(plain);
}

bool is_number_cell(std::string_view cell) { return parse_cell(cell).has_value(); }

bool is_digits(std::string_view word) {
    return !word.empty() && word.find_first_not_of(decimal_digits) == std::string::npos;
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || static_cast<unsigned char>(c) > 0x7F;
}

bool is_meant_as_number(std::string_view word) {
    if (parse_number(word) || is_missing_value(word) || is_ellipsis(word)) {
        return true;
    }
    const bool is_unit = word.size() > 2 && word.starts_with("1/") && is_letter(word[2]);
    const bool is_dimension = word.size() == 2 && (word[1] == 'D' || word[1] == 'd');
    const bool is_rule = word.find_first_not_of("-=") == std::string::npos;
    if (is_unit || is_dimension || is_rule || is_date_or_time(word)) {
        return false;
    }
    const std::string_view bare =
        word.substr(std::min(word.find_first_not_of("+-.'([{$"), word.size()));
    const std::string_view lead = bare.substr(0, 3);
    const std::size_t digits =
        std::count_if(word.begin(), word.end(), [](char c) { return c >= '0' && c <= '9'; });
    return bare.empty() || is_digits(bare.substr(0, 1)) || (lead >= "\uFF10" && lead <= "\uFF19") ||
           (digits > 0 && word.find('.') != std::string::npos && digits + 3 >= word.size());
}

bool is_ellipsis(std::string_view word) {
    return word == "..." || word == ".." || word == "\u2026" || word == "\u22EE" ||
           word == "\u22EF" || word == "\u22F1" || word.starts_with("<<");
}

std::string number_fault(TextLine word, const std::string& name) {
    const std::string place = line_of(name, word.number);
    if (word.text.empty()) {
        return place + ": an empty cell; write 0 if that is meant";
    }
    const std::optional<double> value = parse_cell(word.text);
    const char* cause =
        is_ellipsis(word.text)
            ? "stands for values that were left out when this was printed; save the whole array"
        : !value             ? "is not a number"
        : std::isnan(*value) ? "is NaN; every value must be finite"
                             : "is infinite; every value must be finite";
    return fmt::format("{}: '{}' {}", place, excerpt(word.text), cause);
}

}  // namespace phisd::host
