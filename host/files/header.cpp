// The line that names a table's columns.
#include <array>

#include "files/names.hpp"
#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Whether the cell is a piece of a title such as "y vs x", "f(x, y)" or "Energy, -1.5".
bool is_prose(std::string_view cell) {
    constexpr std::array<std::string_view, 8> words{"vs", "vs.", "versus", "and",
                                                    "of", "=",   "+",      "-"};
    const std::size_t bracket = cell.find('(', 1);
    return std::ranges::count(words, cell) > 0 || (is_number_cell(cell) && !is_digits(cell)) ||
           (bracket != std::string::npos && cell.find(')', bracket) == std::string::npos);
}

/// The line as a name for each column, or nothing.
std::vector<std::string> header_cells(std::string_view line, char separator, const Table& table,
                                      Expected expected) {
    Cells cells = cells_of(line, separator);
    if (separator == ' ') {  // Units, and words such as "columns:".
        std::erase_if(cells, [](std::string_view cell) {
            return cell.find_first_of("([") == 0 || cell.ends_with(':');
        });
    }
    // Numbers name columns only as pandas has them: 0, 1, 2, ...
    const auto is_out_of_turn = [](std::string_view a, std::string_view b) {
        return is_digits(a) && is_digits(b) &&
               parse_integer<Index>(b).value_or(0) - 1 != parse_integer<Index>(a);
    };
    const bool in_brackets = table.columns.empty();
    if (cells.empty() || (in_brackets && cells[0].empty()) ||
        std::ranges::any_of(cells, is_prose) ||
        std::ranges::adjacent_find(cells, is_out_of_turn) != cells.end()) {
        return {};
    }
    if (cells.size() > table.margin && cells[0].empty()) {
        cells.erase(cells.begin(), cells.begin() + static_cast<Index>(table.margin));
    }
    const Index width = table.width();
    const Index count = std::ssize(cells);
    if (count < width && cells[0].empty()) {
        cells.resize(table.numbering() == Numbering::consecutive ? width : 0);
    } else if (count == width - 1 && !in_brackets &&
               (table.holds_words(0) ||
                (!table.fits(expected) && expected.fits(table.rows(), count) &&
                 table.numbering() != Numbering::none))) {
        // R and pandas print no name above the labels of rows.
        cells.insert(cells.begin(), "");
    } else if (count == width - 1 && table.holds_words(count)) {
        cells.emplace_back();
    } else if (count > width && separator != ' ' && separator == table.separator) {
        // The last columns may be empty throughout.
        const std::vector<std::string> all(cells.begin(), cells.end());
        const std::vector<NameSeries> series = find_series(all, expected.grid);
        cells.resize(series.empty() || std::ranges::max(series[0].places) < width ? width : 0);
    }
    return std::ssize(cells) == width ? std::vector<std::string>(cells.begin(), cells.end())
                                      : std::vector<std::string>();
}

/// How much the names say: 0 if there are none, and more for each that is known.
std::size_t header_score(const std::vector<std::string>& names, Expected expected) {
    std::size_t known = 0;
    for (const NameSeries& series : find_series(names, expected.grid)) {
        known = std::max(known, series.places.size());
    }
    return names.empty() ? 0
                         : 1 + 2 * known + (!names[0].empty() && is_label_name(names[0]) ? 1 : 0);
}

void take_best_header(Table& table, Lines comments, Expected expected) {
    // A remark may mention x, so a line in another style than the table's must name two unknowns.
    constexpr std::size_t with_two_unknowns = 5;
    std::size_t best = 1;
    const auto consider = [&](const TextLine& line, bool is_comment) {
        for (const char separator : {table.separator, find_separator({&line, 1})}) {
            std::vector<std::string> names = header_cells(line.text, separator, table, expected);
            const std::size_t score = header_score(names, expected);
            const bool in_style = !is_comment && separator == table.separator;
            if (score >= (in_style ? best : std::max(best, with_two_unknowns))) {
                best = score;
                table.names = std::move(names);
                table.header_line = line.number;
                return;
            }
        }
    };
    for (const TextLine& line : comments) {
        // It may be a row that was struck out, or give sizes.
        if (std::ranges::none_of(words_of(line.text), is_number_cell)) {
            consider(line, true);
        }
    }
    for (const TextLine& line : table.titles) {
        consider(line, false);
    }
}

}  // namespace

void find_header(Table& table, Lines comments, Expected expected) {
    // A line "y x" may also name the values of a column.
    if (const Index size = table.rows();
        table.width() == 1 && size > 1 && size == expected.values && expected.grid == nullptr) {
        Table row{.array = {{1, size}, table.array.values}, .titles = table.titles};
        take_best_header(row, comments, expected);
        const std::vector<NameSeries> series = find_series(row.names, nullptr);
        if (!series.empty() && std::ssize(series[0].places) == size &&
            (table.columns.empty() || table.columns[0].fault_line == 0)) {
            row.array = std::move(table.array);
            row.array.shape = {1, size};
            table = std::move(row);
            return;
        }
    }
    take_best_header(table, comments, expected);
}

}  // namespace phisd::host
