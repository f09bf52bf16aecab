#include <phisd/formula/parser.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace phisd::formula {

namespace {

/// Whether the words are equal, whatever their case, after that many slips: a letter added, left
/// out or changed, or two neighbours swapped.
bool within_slips(std::string_view a, std::string_view b, std::size_t slips) {
    const auto [end_a, end_b] = std::ranges::mismatch(
        a, b, [](unsigned char p, unsigned char q) { return std::tolower(p) == std::tolower(q); });
    a = {end_a, a.end()};
    b = {end_b, b.end()};
    if (a.empty() || b.empty() || slips == 0) {
        return std::max(a.size(), b.size()) <= slips;
    }
    const auto after = [&](std::size_t i, std::size_t j) {
        return within_slips(a.substr(i), b.substr(j), slips - 1);
    };
    const bool swapped = a.size() > 1 && b.size() > 1 && a[0] == b[1] && a[1] == b[0];
    return after(1, 1) || after(1, 0) || after(0, 1) || (swapped && after(2, 2));
}

}  // namespace

std::string suggestion(std::string_view word, std::span<const std::string_view> candidates) {
    const std::size_t most_slips = std::min<std::size_t>(2, word.size() / 3);
    for (std::size_t slips = 0; slips <= most_slips; ++slips) {
        for (const std::string_view candidate : candidates) {
            if (within_slips(word, candidate, slips)) {
                return fmt::format("; did you mean '{}'?", candidate);
            }
        }
    }
    return {};
}

}  // namespace phisd::formula
