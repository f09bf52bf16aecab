#include "text.hpp"

#include <phisd/loader/search_path.hpp>

#include <algorithm>

namespace phisd::loader {

namespace {

/// The insertions, deletions, replacements and swaps of neighbours that turn a into b.
std::size_t edit_distance(const std::string& a, const std::string& b) {
    std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            std::size_t& edits = table[i][j];
            if (i == 0 || j == 0) {
                edits = i + j;
                continue;
            }
            edits = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                              table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                edits = std::min(edits, table[i - 2][j - 2] + 1);
            }
        }
    }
    return table.back().back();
}

}  // namespace

std::optional<std::string> nearest_name(const std::string& word,
                                        const std::vector<std::string>& candidates) {
    constexpr std::size_t shortest_abbreviation = 3;
    const std::string typed = lower_case(word);
    std::optional<std::string> nearest;
    std::size_t fewest = std::string::npos;
    for (const std::string& candidate : candidates) {
        const std::string meant = lower_case(candidate);
        const std::size_t edits = edit_distance(typed, meant);
        const auto [shorter, longer] = std::minmax({typed.size(), meant.size()});
        const bool misspelt = edits <= (longer + 1) / 3;
        const bool abbreviated =
            shorter >= shortest_abbreviation && edits == longer - shorter &&
            (meant.find(typed) != std::string::npos || typed.starts_with(meant));
        if ((misspelt || abbreviated) && edits < fewest) {
            nearest = candidate;
            fewest = edits;
        }
    }
    return nearest;
}

std::string trimmed(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    const auto first = text.find_first_not_of(blanks);
    if (first == std::string_view::npos) {
        return {};
    }
    return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string lower_case(std::string text) {
    for (char& letter : text) {
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
    return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> pieces(1);
    for (const char letter : text) {
        if (letter == separator) {
            pieces.emplace_back();
        } else {
            pieces.back() += letter;
        }
    }
    return pieces;
}

std::string listed(const std::vector<std::string>& words, std::string_view last) {
    std::string text;
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (i > 0) {
            text += i + 1 < words.size() ? ", " : ' ' + std::string(last) + ' ';
        }
        text += words[i];
    }
    return text;
}

std::string in_quotes(std::string_view text) {
    std::string line = '\'' + std::string(text) + '\'';
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    return line;
}

}  // namespace phisd::loader
