// "Did you mean ...?"
#pragma once

#include <phisd/text/words.hpp>

namespace phisd {

/// The insertions, deletions, replacements and swaps of neighbours that turn a into b.
inline std::size_t edit_distance(const std::string& a, const std::string& b) {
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

/// The candidate that `word` most likely misspells or abbreviates, if any is close.
template <class Names>
std::optional<std::string> nearest_word(std::string_view word, const Names& candidates) {
    constexpr std::size_t shortest_abbreviation = 3;
    constexpr std::size_t longest_word = 100;  // The comparison takes the square of the length.
    const std::string typed = lower_case(word.substr(0, longest_word));
    std::optional<std::string> nearest;
    std::size_t fewest = std::string::npos;
    for (const std::string_view candidate : candidates) {
        const std::string meant = lower_case(candidate.substr(0, longest_word));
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

/// "; did you mean 'x'?", or else nothing.
template <class Names>
std::string suggestion(std::string_view word, const Names& candidates) {
    const std::optional<std::string> nearest = nearest_word(word, candidates);
    return nearest ? "; did you mean '" + *nearest + "'?" : "";
}

}  // namespace phisd
