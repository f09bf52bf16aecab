// Text files of numbers. What could be read in two ways is refused, unless the expected size fits
// only one of them.
#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <cmath>

#include "files/array.hpp"
#include "files/cells.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Reads cells, and checks that one decimal mark serves the whole file.
class CellReader {
public:
    CellReader(const std::string& name, char separator) : name_(name), separator_(separator) {}

    double read(std::string_view cell, std::size_t line) {
        if (cell.empty()) {
            throw BadInput(line_of(name_, line) + ": an empty cell; write 0 if that is meant");
        }
        const bool has_comma = cell.find(',') != std::string::npos;
        const auto value = has_comma ? read_decimal_comma(cell, line) : parse_number(cell);
        if (!value) {
            refuse({cell, line}, "is not a number");
        }
        if (!std::isfinite(*value)) {
            refuse({cell, line}, std::isnan(*value) ? "is NaN; every value must be finite"
                                                    : "is infinite; every value must be finite");
        }
        has_point_ = has_point_ || cell.find('.') != std::string::npos;
        if (has_point_ && first_comma_) {
            refuse({cell, line},
                   "mixes decimal points and commas in one file; use one of them, and no thousands "
                   "separators");
        }
        return *value;
    }

    void finish() const {
        if (first_comma_ && may_group_thousands_ && separator_ != ';') {
            refuse(*first_comma_,
                   "may have a decimal comma or a thousands separator; write it with a decimal "
                   "point or no comma");
        }
    }

private:
    std::optional<double> read_decimal_comma(std::string_view cell, std::size_t line) {
        first_comma_ = first_comma_.value_or(TextLine{cell, line});
        const std::size_t comma = cell.find(',');
        const std::size_t digit = cell.find_first_not_of("+-");
        may_group_thousands_ = may_group_thousands_ && cell.size() == comma + 4 &&
                               comma <= digit + 3 && cell[digit] != '0';
        std::string with_point(cell);
        with_point[comma] = '.';
        return parse_number(with_point);
    }

    [[noreturn]] void refuse(TextLine cell, const char* cause) const {
        throw BadInput(
            fmt::format("{}: '{}' {}", line_of(name_, cell.number), excerpt(cell.text), cause));
    }

    const std::string& name_;
    char separator_;
    bool has_point_ = false;
    bool may_group_thousands_ = true;
    std::optional<TextLine> first_comma_;
};

/// Lines such as "1,5" are one column with decimal commas, or two columns of integers.
bool is_decimal_comma_column(const std::vector<TextLine>& lines, Expected expected,
                             const std::string& name) {
    bool could_be_pairs = true;
    for (const TextLine& line : lines) {
        const auto parts = split(trim(line.text), ',');
        const bool has_fraction = parts.size() == 2 && parts[1].find_first_of("0123456789") == 0;
        if (line.text.find('.') != std::string::npos || (parts.size() > 1 && !has_fraction)) {
            return false;
        }
        could_be_pairs =
            could_be_pairs && has_fraction && (parts[1].size() == 1 || parts[1][0] != '0');
    }
    if (expected.columns > 0) {
        return expected.columns == 1;
    }
    if (!could_be_pairs || expected.values == std::ssize(lines)) {
        return true;
    }
    if (lines.size() == 1 || expected.values == 2 * std::ssize(lines)) {
        return false;
    }
    throw BadInput(fmt::format("{}: '{}' may be one number or two; write decimal points",
                               line_of(name, lines[0].number), excerpt(lines[0].text)));
}

/// Columns that are empty in every row, to the left of a table that does not start in cell A1.
std::size_t left_margin(const std::vector<TextLine>& lines, char separator) {
    std::size_t margin = std::string::npos;
    std::vector<std::string_view> cells;
    for (auto line = lines.begin(); line != lines.end() && margin > 0; ++line) {
        split_cells(line->text, separator, cells);
        const auto first = std::find_if(cells.begin(), cells.end(),
                                        [](std::string_view cell) { return !cell.empty(); });
        margin = std::min<std::size_t>(margin, first - cells.begin());
    }
    return margin;
}

Array read_rows(const std::vector<TextLine>& lines, char separator, Expected expected,
                const std::string& name) {
    const std::size_t margin = left_margin(lines, separator);
    CellReader reader(name, separator);
    Array array{.from_text = true};
    std::vector<std::string_view> cells;
    Index columns = 0;
    for (const TextLine& line : lines) {
        split_cells(line.text, separator, cells);
        for (const std::string_view cell : std::span(cells).subspan(margin)) {
            array.values.push_back(reader.read(cell, line.number));
        }
        const auto count = static_cast<Index>(cells.size() - margin);
        columns = &line == &lines.front() ? count : columns;
        // Fortran wraps a long list, which leaves the last line short.
        const bool wrapped = &line == &lines.back() && count < columns &&
                             std::ssize(array.values) == expected.values;
        if (count != columns && !wrapped) {
            throw BadInput(fmt::format("{}: {} values, but line {} has {}",
                                       line_of(name, line.number), count, lines.front().number,
                                       columns));
        }
        array.shape = wrapped ? Shape{expected.values} : Shape{std::ssize(lines), columns};
    }
    reader.finish();
    return array;
}

/// Whether `count` values, `stride` apart, run 0, 1, 2, ... or 1, 2, 3, ...
bool counts_up(const Vector& values, Index count, Index stride) {
    for (Index i = 0; i < count; ++i) {
        if (values[i * stride] != values[0] + static_cast<double>(i)) {
            return false;
        }
    }
    return values[0] == 0 || values[0] == 1;
}

/// pandas and R number the rows, under a header whose first cell is empty.
void drop_row_labels(Array& array, bool announced, bool has_header, Expected expected) {
    if (array.shape.size() != 2 || array.shape[1] < 2) {
        return;
    }
    const Index rows = array.shape[0];
    const Index columns = array.shape[1];
    const bool fits =
        has_header && (rows * (columns - 1) == expected.values || columns - 1 == expected.columns);
    if ((announced || (fits && rows > 1)) && counts_up(array.values, rows, columns)) {
        for (Index i = 0; i < rows * (columns - 1); ++i) {
            array.values[i] = array.values[i + 1 + i / (columns - 1)];
        }
        array.values.resize(rows * (columns - 1));
        --array.shape[1];
    }
}

/// Whether the first line is 0, 1, 2, ..., as pandas names columns that have no names.
bool has_numbered_columns(const std::vector<TextLine>& lines, char separator, Expected expected) {
    std::vector<std::string_view> cells;
    split_cells(lines[0].text, separator, cells);
    const bool over_labels =
        !cells.empty() && cells[0].empty() && left_margin(lines, separator) == 0;
    const Index columns = std::ssize(cells) - (over_labels ? 1 : 0);
    for (Index i = 0; i < columns; ++i) {
        if (cells[i + (over_labels ? 1 : 0)] != std::to_string(i)) {
            return false;
        }
    }
    return lines.size() > 1 &&
           (over_labels || (std::ssize(lines) - 1) * columns == expected.values);
}

}  // namespace

Array parse_table(std::string_view bytes, const std::string& name, Expected expected) {
    const std::string text = decode_text(bytes, name);
    auto [lines, header] = find_body(text);
    if (lines.empty()) {
        throw BadInput(name + (header.empty()
                                   ? " holds no numbers"
                                   : " holds no row of numbers, only '" + excerpt(header) + "'"));
    }
    char separator = find_separator(lines);
    if (has_numbered_columns(lines, separator, expected)) {
        header = lines[0].text;
        lines.erase(lines.begin());
    } else if (separator == ',' && is_decimal_comma_column(lines, expected, name)) {
        separator = ';';
    }
    Array array = read_rows(lines, separator, expected, name);
    if (array.values.empty()) {
        throw BadInput(name + " holds no numbers");
    }
    std::vector<std::string_view> names;
    split_cells(header, separator, names);
    const bool announced = !names.empty() && names[0].empty() && left_margin(lines, separator) == 0;
    drop_row_labels(array, announced, !header.empty(), expected);
    return array;
}

}  // namespace phisd::host
