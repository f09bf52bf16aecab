#include "files/names.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "files/cells.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// A series' kind, and the text before and after the part that varies.
using SeriesKey = std::tuple<NameSeries::Kind, std::string, std::string>;
/// Pairs of a rank in the series and a place in the list.
using SeriesMembers = std::vector<std::pair<Index, Index>>;

/// Longer ones are sentences, and each of their letters would be tried.
constexpr std::size_t longest_name = 64;

bool is_axis_letter(char c) { return c >= 'x' && c <= 'z'; }

/// Enters a name into each series to which it could belong.
void enter_name(std::string_view name, Index place, std::map<SeriesKey, SeriesMembers>& series) {
    using Kind = NameSeries::Kind;
    const std::string plain = plain_name(name);
    for (std::size_t at = 0, end = 0; at < plain.size(); at = end) {
        end = std::max(std::min(plain.find_first_not_of("0123456789", at), plain.size()), at + 1);
        const std::string before = plain.substr(0, at);
        const auto number = parse_integer<int>(std::string_view(plain).substr(at, end - at));
        if (is_axis_letter(plain[at])) {
            series[{Kind::letters, before, plain.substr(end)}].emplace_back(plain[at], place);
        } else if (number && !before.ends_with('-')) {
            series[{Kind::numbers, before, plain.substr(end)}].emplace_back(*number, place);
        }
    }
    // Names such as "y_pm" and "x in nm" share nothing else.
    if (const std::string letters = axis_letters(name); letters.size() == 1) {
        series[{Kind::letters, std::string(longest_name, '*'), ""}].emplace_back(letters[0], place);
    }
}

std::optional<NameSeries> component_series(std::span<const std::string> names, const Grid& grid) {
    NameSeries series{NameSeries::Kind::components};
    for (const std::string& component : grid.names) {
        auto found = std::find(names.begin(), names.end(), component);
        if (found == names.end()) {
            found = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
                return plain_name(name) == plain_name(component);
            });
        }
        if (found == names.end() || std::ranges::count(series.places, found - names.begin()) > 0) {
            return std::nullopt;
        }
        series.places.push_back(found - names.begin());
    }
    return series.places.empty() ? std::nullopt : std::optional(series);
}

}  // namespace

std::vector<NameSeries> find_series(std::span<const std::string> names, const Grid* grid) {
    std::map<SeriesKey, SeriesMembers> candidates;
    for (Index place = 0; place < std::ssize(names); ++place) {
        if (names[place].size() < longest_name) {
            enter_name(names[place], place, candidates);
        }
    }
    std::vector<NameSeries> found;
    if (auto components = grid != nullptr ? component_series(names, *grid) : std::nullopt) {
        found.push_back(std::move(*components));
    }
    for (auto& [key, members] : candidates) {
        const auto& [kind, before, after] = key;
        const bool numbered = kind == NameSeries::Kind::numbers;
        NameSeries series{kind, numbered && before == "x" ? after : before + after};
        std::ranges::sort(members);
        const auto breaks = [&](const auto& a, const auto& b) {
            return numbered ? b.first != a.first + 1 : b.first == a.first;
        };
        const bool begins = members[0].first <= (numbered ? 1 : 'x');
        if (std::ranges::adjacent_find(members, breaks) == members.end() &&
            (members.size() > 1 ? begins || !numbered : begins && series.affix.empty())) {
            for (const auto& member : members) {
                series.places.push_back(member.second);
            }
            found.push_back(std::move(series));
        }
    }
    std::ranges::stable_sort(found, {}, [](const NameSeries& each) { return each.affix.size(); });
    return found;
}

std::string plain_name(std::string_view name) {
    std::string plain;
    for (std::size_t at = 0; at < name.size(); ++at) {
        const std::string_view rest = name.substr(at);
        if (!plain.empty() && rest.find_first_of("([/") == 0) {
            const std::string_view inside = rest.substr(1, rest.find_first_of(")]") - 1);
            if (name[at - 1] == ' ' || rest[0] == '/' || !is_digits(inside)) {
                break;
            }
        }
        if (const std::string_view subscript = rest.substr(0, 3);
            subscript.size() == 3 && subscript >= "\u2080" && subscript <= "\u2089") {
            plain += static_cast<char>('0' + (subscript[2] & 0xF));
            at += 2;
        } else if (std::string_view(" _\"'()[]{}$:").find(rest[0]) == std::string::npos) {
            plain += rest[0];
        }
    }
    return lower_case(plain);
}

std::string axis_letters(std::string_view text) {
    const std::string lower = ' ' + lower_case(text) + ' ';
    std::string letters;
    for (std::size_t at = 1; at + 1 < lower.size(); ++at) {
        if (is_axis_letter(lower[at]) && !is_letter(lower[at - 1]) && !is_letter(lower[at + 1])) {
            letters += lower[at];
        }
    }
    return letters;
}

bool is_label_name(std::string_view name) {
    constexpr std::array<std::string_view, 13> labels{"",      "#",    "i",     "id",  "idx",
                                                      "index", "no",   "no.",   "row", "unnamed0",
                                                      "label", "name", "energy"};
    return std::ranges::count(labels, plain_name(name)) > 0;
}

std::string format_names(std::span<const std::string> names) {
    constexpr std::size_t most_shown = 6;
    std::string shown;
    for (const std::string& name : names.first(std::min(names.size(), most_shown))) {
        shown += (shown.empty() ? "'" : ", '") + excerpt(name, 24) + "'";
    }
    return names.size() > most_shown ? shown + ", ..." : shown;
}

}  // namespace phisd::host
