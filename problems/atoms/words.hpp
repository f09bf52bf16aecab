// Lines, words and numbers, as editors, spreadsheets and Fortran programs save them.
#pragma once

#include <phisd/text/numbers.hpp>
#include <phisd/text/words.hpp>

namespace phisd::atoms {

using Words = std::vector<std::string>;

/// Drops a byte order mark, and narrows UTF-16: all that matters in the format is ASCII.
inline std::string narrow(std::string_view bytes) {
    if (bytes.starts_with("\xEF\xBB\xBF")) {
        return std::string(bytes.substr(3));
    }
    const bool marked = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
    if (!marked && (bytes.size() < 2 || (bytes[0] != 0 && bytes[1] != 0))) {
        return std::string(bytes);
    }
    const std::size_t low = bytes[0] == '\xFE' || bytes[0] == 0 ? 1 : 0;
    std::string text;
    for (std::size_t at = marked ? 2 : 0; at + 1 < bytes.size(); at += 2) {
        text += bytes[at + 1 - low] == 0 ? bytes[at + low] : '?';
    }
    return text;
}

/// Lines end in LF, CRLF or CR.
inline Words split_lines(std::string_view text) {
    Words lines;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
        lines.emplace_back(text.substr(0, end));
        text.remove_prefix(std::min(text.size(), end + (text.substr(end, 2) == "\r\n" ? 2 : 1)));
    }
    return lines;
}

inline Words split_words(std::string_view text, std::string_view separators) {
    Words words;
    std::size_t begin = text.find_first_not_of(separators);
    while (begin != std::string_view::npos) {
        const std::size_t end = text.find_first_of(separators, begin);
        words.emplace_back(text.substr(begin, end - begin));
        begin = text.find_first_not_of(separators, end);
    }
    return words;
}

/// The columns of a row. A comma is a decimal one if the row has three columns without it, and
/// has no decimal point.
inline Words split_row(std::string_view line) {
    line = line.substr(0, line.find('#'));
    Words words = split_words(line, " \t;");
    const auto separates = [](const std::string& word) {
        return word.starts_with(',') || word.ends_with(',') || word.find('.') != std::string::npos;
    };
    return words.size() >= 3 && std::ranges::none_of(words, separates) ? words
                                                                       : split_words(line, " \t;,");
}

/// A finite number, which may have a decimal comma.
inline std::optional<double> parse_real(std::string word) {
    std::ranges::replace(word, ',', '.');
    return parse_finite(word);
}

inline std::optional<bool> parse_flag(const std::string& word) {
    const std::string plain = lower_case(word);
    if (plain == "t" || plain == "true" || plain == "1") {
        return true;
    }
    return plain == "f" || plain == "false" || plain == "0" ? std::optional(false) : std::nullopt;
}

/// The value of `key=value` in a comment line, whatever its case, without quotes or brackets.
inline std::optional<std::string> find_value(const std::string& line, const std::string& key) {
    const std::string text = lower_case(line);
    bool quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        quoted = quoted != (text[at] == '"' && (at == 0 || text[at - 1] != '\\'));
        const bool word_starts = at == 0 || text[at - 1] == ' ' || text[at - 1] == '\t';
        if (quoted || !word_starts || text.compare(at, key.size(), key) != 0) {
            continue;
        }
        const std::size_t equals = text.find_first_not_of(" \t", at + key.size());
        if (equals == std::string::npos || text[equals] != '=') {
            continue;
        }
        const std::size_t begin = std::min(text.find_first_not_of(" \t", equals + 1), text.size());
        const std::string rest = text.substr(begin);
        const std::size_t opening = std::string_view("\"'{[").find(rest[0]);
        if (opening == std::string::npos) {
            return rest.substr(0, rest.find_first_of(" \t"));
        }
        const std::string closing =
            rest.starts_with("[[") ? "]]" : std::string(1, "\"'}]"[opening]);
        return rest.substr(1, rest.find(closing, 1) - 1);
    }
    return std::nullopt;
}

}  // namespace phisd::atoms
