// Tells numbers in brackets, and assignments, from a table and from the titles above either.
#include "files/scanner.hpp"
#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Whether the line begins a list of numbers, or with `assignment` gives a name a number.
bool opens_literal(std::string_view line, bool assignment) {
    LiteralScanner scanner({trim(line)});
    bool named = false;
    bool bracketed = false;
    for (int depth = 0; depth <= deepest_brackets; ++depth) {
        scanner.skip_blanks();
        if (scanner.take_name()) {
            named = true;
            if (bracketed) {
                return true;
            }
            continue;
        }
        const std::optional<std::string_view> quoted = scanner.take_quoted();
        const std::string_view word = quoted ? *quoted : scanner.take_word();
        if (quoted || !scanner.at_any_of("([{")) {
            return word.empty() ? bracketed
                                : is_meant_as_number(word) && (bracketed || (assignment && named));
        }
        scanner.take(scanner.rest().substr(0, 1));
        bracketed = true;
    }
    return true;
}

Index count_any_of(std::string_view text, std::string_view characters) {
    return std::ranges::count_if(text,
                                 [&](char c) { return characters.find(c) != std::string::npos; });
}

}  // namespace

Lines::iterator find_literal(Lines lines) {
    if (lines.empty()) {
        return lines.end();
    }
    const std::string_view last = lines.back().text;
    const std::size_t end = last.find_last_not_of(" \t\f,;'.T");
    const bool closes = end != std::string::npos && last.substr(end).find_first_of(")]}") == 0;
    if (!closes && !opens_literal(last, true)) {
        return lines.end();
    }
    auto found = lines.end();
    for (auto line = lines.begin(); line != lines.end(); ++line) {
        const std::string_view text = trim(line->text);
        if (opens_literal(text, !closes)) {
            // "box = [0, 1]" is a title if a list with no name follows.
            if (!LiteralScanner({text}).take_name()) {
                return line;
            }
            found = std::min(found, line);
            if (count_any_of(text, "([{") != count_any_of(text, ")]}")) {
                break;
            }
        } else if (is_number_cell(words_of(line->text)[0])) {
            break;
        }
    }
    return found;
}

bool is_literal(std::string_view text) {
    const std::vector<TextLine> lines = find_body(text).lines;
    return find_literal(lines) != Lines(lines).end();
}

}  // namespace phisd::host
