// The lines above a table's numbers. None may be a row that is lost.
#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include "files/names.hpp"
#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

bool has_only_words(std::string_view line) {
    return std::ranges::none_of(words_of(line), is_meant_as_number);
}

/// Whether the first of these lines is a title though it begins with a digit, as "2-element
/// Vector", "3 starts" and the units "1,nm" do.
bool is_title_with_a_number(Lines lines, bool may_be_units) {
    const Cells all = words_of(lines[0].text);
    const Index numbers = std::ranges::count_if(all, is_meant_as_number);
    const Index words = std::ssize(all) - numbers;
    if (lines.size() == 1 || !is_digits(all[0].substr(0, 1)) ||
        all[0].find('.') < all[0].size() - 1) {
        return false;
    }
    const bool above_header = has_only_words(lines[1].text);
    const bool is_one_cell = words_of(lines[0].text, ",;|\t").size() == 1;
    if (numbers == 1 && is_one_cell && (words > 0 || above_header) &&
        parse_integer<Index>(all[0]) == std::ssize(lines) - (above_header ? 2 : 1)) {
        return true;
    }
    if (words == 0) {
        return numbers == 1 && above_header && words_of(lines[1].text).size() > 1;
    }
    return (above_header || (numbers == 1 && !is_number_cell(all[0])) ||
            ((words > numbers || (numbers == 1 && is_one_cell)) &&
             cells_of(lines[0].text, find_separator(lines)).size() !=
                 cells_of(lines[1].text, find_separator(lines)).size()) ||
            (may_be_units && std::ranges::count(all, "1") == numbers));
}

/// Whether the supposed header is a first row whose first cell is spoilt: it has the next line's
/// cells, and all but one are numbers. Names of columns may be numbers, but only whole ones.
bool is_spoilt_row(const Cells& header, const Cells& row) {
    return row.size() > 1 && header.size() == row.size() &&
           std::all_of(header.begin() + 1, header.end(), is_number_cell) &&
           !std::all_of(header.begin() + 1, header.end(), is_digits);
}

/// Whether the line has a number where a row with a label has one, and is no header "id,0,1".
bool is_labelled_row(const Cells& line, const Cells& row) {
    if (line.size() < 2 || (is_label_name(line[0]) && line[0].size() != 1 && line[1] == "0" &&
                            std::all_of(line.begin() + 1, line.end(), is_digits))) {
        return false;
    }
    bool shares_a_number = false;
    for (std::size_t i = 0; i < row.size(); ++i) {
        if (is_number_cell(row[i])) {
            if (i >= line.size()) {
                return false;
            }
            shares_a_number = shares_a_number || (is_meant_as_number(line[i]) &&
                                                  line[i].find(' ') == std::string::npos);
        }
    }
    return shares_a_number && (line.size() == row.size() || is_number_cell(line[1]));
}

/// The most numbers that follow each other. A year is taken for the end of a date.
Index longest_run_of_numbers(const Cells& words) {
    Index longest = 0;
    Index run = 0;
    for (const std::string_view word : words) {
        const bool is_year = word.size() == 4 && is_digits(word) && word > "19" && word < "21";
        run = is_number_cell(word) && !is_year ? run + 1 : 0;
        longest = std::max(longest, run);
    }
    return longest;
}

}  // namespace

bool is_title(std::string_view line) {
    const Cells words = words_of(line);
    const Index numbers = std::ranges::count_if(words, is_meant_as_number);
    // A title may hold a size or two.
    return words.empty() || (!is_meant_as_number(words[0]) && 2 * numbers <= std::ssize(words) + 1);
}

std::size_t count_titles(Lines lines, Expected expected) {
    // Beyond so many, lines that begin with a number are rows with words in them.
    constexpr std::size_t most_with_numbers = 20;
    std::size_t count = 0;
    while (count < lines.size() &&
           (is_title(lines[count].text) ||
            (count < most_with_numbers &&
             is_title_with_a_number(lines.subspan(count), count > 0 && expected.values > 0)))) {
        ++count;
    }
    if (count == 0) {
        return 0;
    }
    const Lines rows = lines.subspan(std::min(count, lines.size() - 1));
    const char separator = find_separator(rows);
    const Cells row = cells_of(rows[0].text, separator);
    const bool labelled = std::ranges::any_of(
        row, [](std::string_view cell) { return !cell.empty() && !is_meant_as_number(cell); });
    if (!labelled) {
        return count - (is_spoilt_row(cells_of(lines[count - 1].text, separator), row) ? 1 : 0);
    }
    const Lines titles = lines.first(count);
    return std::find_if(titles.begin(), titles.end(),
                        [&](const TextLine& line) {
                            return is_labelled_row(cells_of(line.text, separator), row);
                        }) -
           titles.begin();
}

bool starts_with_count(Lines rows, const std::string& name, Expected expected,
                       std::vector<std::string>& notices) {
    Shape counts;
    for (const std::string_view word : words_of(rows[0].text)) {
        counts.push_back(parse_integer<Index>(word).value_or(0));
    }
    if (rows.size() == 1 || counts.empty() || counts.size() > 2 || std::ranges::min(counts) < 1) {
        return false;
    }
    const Lines rest = rows.subspan(1);
    const char separator = find_separator(rest);
    const Index height = std::ssize(rest);
    const Index width = std::ssize(cells_of(rest[0].text, separator));
    const Index values = (height - 1) * width + std::ssize(cells_of(rest.back().text, separator));
    const bool like_a_row = std::ssize(counts) == width;
    const bool agrees = counts == Shape{values} || counts == Shape{height} ||
                        ((counts == Shape{height, width} || counts == Shape{width, height}) &&
                         (!like_a_row || height > 1));
    const bool has_fractions = std::any_of(rest.begin(), rest.end(), [](const TextLine& line) {
        return line.text.find('.') != std::string::npos;
    });
    // One column with decimal commas has two cells to a line.
    const bool needed = (like_a_row && expected.fits(height + 1, width)) ||
                        (counts.size() == 1 && separator == ',' && width == 2 && !has_fractions &&
                         expected.fits(height + 1, 1));
    const bool is_count =
        agrees && !needed &&
        (height > 1 || counts[0] > 1 || expected.values == values || expected.columns > 0) &&
        (!like_a_row || (has_fractions && height > 1) || expected.values == values);
    if (is_count || (has_fractions && like_a_row && height * width > 2 &&
                     (agrees || counts == Shape{expected.values}))) {
        notices.push_back(fmt::format(
            "{}: took '{}' for {}", line_of(name, rows[0].number), excerpt(trim(rows[0].text)),
            is_count ? "a count of what follows" : "part of the data; remove it if it is a count"));
    }
    return is_count;
}

void check_titles(Table& table, const std::string& name, Expected expected) {
    const Index size = std::ssize(table.array.values);
    const Index width = table.width();
    for (const TextLine& line : table.titles) {
        const std::string quoted =
            fmt::format("{}: '{}'", line_of(name, line.number), excerpt(trim(line.text)));
        if (const std::string letters = axis_letters(line.text);
            table.names.empty() && expected.grid == nullptr && !std::ranges::is_sorted(letters) &&
            (std::ssize(letters) == width || std::ssize(letters) == size)) {
            table.array.notices.push_back(
                quoted + " is no header of these columns, so they are read in the order given");
        }
        // Nothing is lost above the header.
        if (line.number <= table.header_line && !find_series(table.names, nullptr).empty()) {
            continue;
        }
        const Cells words = words_of(line.text, " \t,;|\"=()[]{}");
        const Index run = longest_run_of_numbers(words);
        const bool spoilt = width > 2 && run == width - 1 && std::ssize(words) == width;
        const bool completes =
            run > 0 && size + run == expected.values && &line == &table.titles.back();
        // A row stands below the header, and has no brackets that the others lack.
        const bool may_be_row =
            line.number >= table.header_line && line.text.find_first_of(")]}") == std::string::npos;
        const bool like_a_row = may_be_row && ((width > 1 && run >= width) || spoilt);
        const bool size_is_right = size == expected.values;
        if (!size_is_right && (completes || like_a_row)) {
            throw BadInput(quoted +
                           " may be a title or hold values; put # before it, or leave only the "
                           "numbers");
        }
        // Above exactly one state, only a title that may be another state is worth a notice.
        if (size_is_right ? like_a_row || (may_be_row && run >= size)
                          : std::ranges::any_of(words, is_number_cell)) {
            table.array.notices.push_back(quoted + " was skipped as a title");
        }
    }
}

}  // namespace phisd::host
