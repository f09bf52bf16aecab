// The columns of an XYZ frame that does not declare them.
#include "xyz_columns.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

namespace phisd::atoms {

namespace {

constexpr std::string_view how_to_name_columns =
    "name the columns in the comment line, as in Properties=species:S:1:id:I:1:pos:R:3";

/// Plain XYZ is "species x y z", and then anything. But programs also put a number before x.
class ColumnSurvey {
public:
    ColumnSurvey(std::span<const Row> rows, const Lines& lines, std::vector<std::string>& notices)
        : rows_(rows), lines_(lines), notices_(notices) {
        const auto [narrowest, widest] =
            std::ranges::minmax_element(rows, {}, [](const Row& row) { return row.words.size(); });
        width_ = std::ssize(narrowest->words);
        widest_ = std::ssize(widest->words);
        // One short row is a mistake in that row, and says nothing of the layout.
        const Index needed = leading_numbers(rows[0].words) == 3 && widest_ == 3 ? 3 : 4;
        if (width_ < needed) {
            lines.fail(narrowest->line,
                       fmt::format("expected an atom in {} columns, found {}{}", needed, width_,
                                   advice_on_numbers(narrowest->words)));
        }
    }

    XyzLayout infer() {
        find_species();
        skip_numbers_before_x();
        refuse_flags_among_positions();
        layout_.width = std::max(layout_.position + 3, layout_.species + 1);
        if (widest_ > layout_.width) {
            notice(
                fmt::format("x, y and z are read from columns {} to {}, and nothing after column "
                            "{}; if that is wrong or flags hold atoms, name the columns, as in "
                            "Properties=species:S:1:pos:R:3:move_mask:L:1",
                            layout_.position + 1, layout_.position + 3, layout_.width));
        }
        return layout_;
    }

private:
    template <class Test>
    [[nodiscard]] bool all(Index column, const Test& test) const {
        return column < width_ && std::ranges::all_of(rows_, [&](const Row& row) {
                   return static_cast<bool>(test(row.words[column]));
               });
    }

    static double value(const std::string& word) { return parse_real(word).value_or(std::nan("")); }

    [[nodiscard]] bool is_text(Index column) const {
        return all(column, [](const auto& word) { return !parse_real(word); });
    }
    [[nodiscard]] bool is_numeric(Index column) const { return all(column, parse_real); }
    /// Written without a point.
    [[nodiscard]] bool is_integer(Index column) const { return all(column, parse_integer<Index>); }
    [[nodiscard]] bool is_whole(Index column) const {
        return all(column, [](const auto& word) { return value(word) == std::floor(value(word)); });
    }
    [[nodiscard]] bool has_decimals(Index column) const {
        return is_numeric(column) && !is_integer(column);
    }

    /// Whether it numbers the rows from 0 or 1, in any order.
    [[nodiscard]] bool is_numbering(Index column) const {
        if (rows_.size() < 2 || !is_whole(column)) {
            return false;
        }
        const std::set<double> seen = values(column);
        return seen.size() == rows_.size() && (*seen.begin() == 0 || *seen.begin() == 1) &&
               *seen.rbegin() - *seen.begin() == std::ssize(seen) - 1;
    }

    [[nodiscard]] std::set<double> values(Index column) const {
        std::set<double> seen;
        for (const Row& row : rows_) {
            seen.insert(value(row.words[column]));
        }
        return seen;
    }

    /// Whether `test(value, atomic number)` holds in every row.
    template <class Test>
    [[nodiscard]] bool suits_elements(Index column, const Test& test) const {
        return layout_.species >= 0 && std::ranges::all_of(rows_, [&](const Row& row) {
                   const Index z = atomic_number(element_symbol(row.words[layout_.species]));
                   return z > 0 && test(value(row.words[column]), static_cast<double>(z));
               });
    }

    /// Whether atoms of one species all have the same entry, and there are two such atoms.
    [[nodiscard]] bool follows_species(Index column) const {
        std::map<std::string, std::string> entries;
        const auto agrees = [&](const Row& row) {
            const std::string species = layout_.species < 0 ? "" : row.words[layout_.species];
            return entries.try_emplace(species, row.words[column]).first->second ==
                   row.words[column];
        };
        return std::ranges::all_of(rows_, agrees) && entries.size() < rows_.size();
    }

    void find_species() {
        if (width_ == 3 || (is_numeric(0) && !is_whole(0))) {  // "x y z", and perhaps the species.
            layout_.position = 0;
            layout_.species = is_text(3) && !all(3, parse_flag) ? 3 : -1;
            return;
        }
        if (is_integer(0) && is_text(1)) {  // Tinker's "number species x y z".
            layout_.species = 1;
        } else if (is_numeric(0) && is_text(3)) {
            layout_ = {.species = all(3, parse_flag) ? -1 : 3, .position = 0};
            return;
        } else if (rows_.size() > 2 && is_numbering(0)) {
            notice("column 1 is taken for the atoms' numbers");
            const bool typed = width_ > 4 && is_integer(1) && has_decimals(4);
            layout_ = {.species = typed ? 1 : -1, .position = typed ? 2 : 1};
            return;
        } else {
            layout_.species = 0;
        }
        layout_.position = layout_.species + 1;
        while (layout_.position + 3 < width_ && is_text(layout_.position) &&
               !all(layout_.position, parse_flag)) {
            notice(fmt::format("column {} is not read", ++layout_.position));
        }
    }

    void skip_numbers_before_x() {
        for (Index& x = layout_.position; is_numeric(x + 3) && is_numeric(x); ++x) {
            const bool stands_out = is_integer(x) && has_decimals(x + 3);
            const auto is_freeze_flag = [](const auto& word) {
                return word == "0" || word == "-1";
            };
            std::string_view meaning;
            if (stands_out && is_numbering(x)) {
                meaning = "the atoms' numbers";
            } else if (suits_elements(x, std::equal_to())) {
                meaning = "atomic numbers";
            } else if (stands_out && all(x, is_freeze_flag) && values(x).size() == 2) {
                meaning = "Gaussian's flags, where -1 holds an atom";
                layout_.flags = x;
                layout_.flag_count = 1;
                layout_.meaning = XyzLayout::Flags::gaussian;
            } else if (stands_out || is_unlike_a_coordinate(x)) {
                lines_.fail(rows_[0].line, fmt::format("x may be column {} or column {}; {}", x + 1,
                                                       x + 2, how_to_name_columns));
            } else {
                return;
            }
            notice(fmt::format("column {} is taken for {}", x + 1, meaning));
        }
    }

    /// Such as a mass or a charge, where the column three further on varies as a coordinate does.
    [[nodiscard]] bool is_unlike_a_coordinate(Index column) const {
        if (follows_species(column + 3) || is_whole(column + 3)) {
            return false;
        }
        const auto has_own_format = [&](const Row& row) {
            const auto decimals = [&](Index k) {
                const std::string& word = row.words[column + k];
                return word.size() - std::min(word.find_first_of(".,"), word.size());
            };
            return decimals(0) != decimals(1) && decimals(1) == decimals(2) &&
                   decimals(2) == decimals(3);
        };
        const auto is_mass = [](double mass, double z) { return mass > z && mass < 3 * z; };
        return (rows_.size() > 2 && is_numbering(column)) ||
               std::ranges::all_of(rows_, has_own_format) ||
               (follows_species(column) && (values(column).size() > 1 || has_own_format(rows_[0]) ||
                                            suits_elements(column, is_mass)));
    }

    /// MOPAC has a flag after each coordinate, and Gaussian's before x may be in some rows only.
    void refuse_flags_among_positions() const {
        const Index x = layout_.position;
        if (is_integer(x + 1) && is_integer(x + 3) && is_integer(x + 5) && has_decimals(x + 2) &&
            has_decimals(x + 4)) {
            lines_.fail(rows_[0].line,
                        "the columns seem to have a flag after each coordinate; move the flags to "
                        "the end, and write Properties=species:S:1:pos:R:3:move_mask:L:3");
        }
        for (const Row& row : rows_) {
            if (width_ == x + 3 && leading_numbers(row.words, x) > 3 &&
                parse_integer<Index>(row.words[x]) && !parse_integer<Index>(row.words[x + 3])) {
                lines_.fail(row.line,
                            "this row has a column more than others, and it may stand "
                            "before x; give all rows the same columns");
            }
        }
    }

    void notice(const std::string& text) { notices_.push_back(lines_.at(rows_[0].line, text)); }

    std::span<const Row> rows_;
    const Lines& lines_;
    std::vector<std::string>& notices_;
    Index width_ = 0;  ///< Of the narrowest row.
    Index widest_ = 0;
    XyzLayout layout_;
};

}  // namespace

XyzLayout inferred_layout(std::span<const Row> rows, const Lines& lines,
                          std::vector<std::string>& notices) {
    return ColumnSurvey(rows, lines, notices).infer();
}

}  // namespace phisd::atoms
