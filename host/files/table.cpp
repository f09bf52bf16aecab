// Text files of numbers. What could be read in two ways is refused, unless the expected size fits
// only one of them.
#include "files/table.hpp"

#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include "files/names.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Reads cells, and checks that one decimal mark serves the whole file.
class CellReader {
public:
    CellReader(const std::string& name, char separator) : name_(name), separator_(separator) {}

    /// NaN for what is no finite number. That is a fault only if its column turns out to be needed.
    double read(TextLine cell, Table::Column& column) {
        if (is_ellipsis(cell.text)) {
            throw BadInput(number_fault(cell, name_));
        }
        const std::optional<double> value = parse_cell(cell.text);
        column.has_only_words = column.has_only_words && !value && is_label(cell.text);
        if (!value || !std::isfinite(*value)) {
            if (column.fault_line == 0) {
                column.fault = number_fault(cell, name_);
                column.fault_line = cell.number;
            }
            return NAN;
        }
        if (cell.text.find(',') != std::string::npos) {
            note_decimal_comma(cell);
        }
        has_point_ = has_point_ || cell.text.find('.') != std::string::npos;
        if (has_point_ && first_comma_) {
            refuse(cell,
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

    /// A word or a date, and not a sign that stands apart from its number.
    static bool is_label(std::string_view cell) {
        return !is_meant_as_number(cell) &&
               (std::ranges::any_of(cell, is_letter) || is_digits(cell.substr(0, 1)));
    }

private:
    void note_decimal_comma(TextLine cell) {
        first_comma_ = first_comma_.value_or(cell);
        const std::size_t comma = cell.text.find(',');
        const std::size_t digit = cell.text.find_first_not_of("+-");
        may_group_thousands_ = may_group_thousands_ && cell.text.size() == comma + 4 &&
                               comma <= digit + 3 && cell.text[digit] != '0';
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
bool is_decimal_comma_column(Lines lines, Lines titles, Expected expected,
                             const std::string& name) {
    bool could_be_pairs = true;
    bool counts_up = true;
    for (Index row = trim(lines[0].text).starts_with('1') ? 1 : 0; const TextLine& line : lines) {
        const auto parts = split(trim(line.text), ',');
        counts_up = counts_up && parse_integer<Index>(parts[0]) == row++;
        const bool has_fraction = parts.size() == 2 && parts[1].find_first_of("0123456789") == 0;
        if (line.text.find('.') != std::string::npos || (parts.size() > 1 && !has_fraction) ||
            (CellReader::is_label(parts[0]) &&
             parts[0].find_first_of(" \t") == std::string::npos)) {
            return false;
        }
        could_be_pairs =
            could_be_pairs && has_fraction && (parts[1].size() == 1 || parts[1][0] != '0');
    }
    const Cells header = titles.empty() ? Cells() : cells_of(titles.back().text, ',');
    if (could_be_pairs && header.size() == 2 &&
        ((counts_up && lines.size() > 2) ||
         (is_label_name(header[0]) && (counts_up || !header[0].empty())) ||
         header == Cells{"0", "1"} || header == Cells{"x", "y"} || header == Cells{"y", "x"})) {
        return false;
    }
    // Guesses of more than two unknowns may be columns.
    const bool in_columns = expected.columns > 2 && std::ssize(lines) % expected.columns == 0;
    if (expected.columns > 0 && !in_columns) {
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
std::size_t left_margin(Lines lines, char separator) {
    std::size_t margin = std::string::npos;
    Cells cells;
    for (auto line = lines.begin(); line != lines.end() && margin > 0; ++line) {
        split_cells(line->text, separator, cells);
        const auto first = std::find_if(cells.begin(), cells.end(),
                                        [](std::string_view cell) { return !cell.empty(); });
        margin = std::min<std::size_t>(margin, first - cells.begin());
    }
    return margin;
}

/// The line whose cells the others must match. Under a header, the last cells may be empty.
const TextLine& model_row(Lines lines, const Table& table) {
    const TextLine* widest = lines.data();
    if (table.separator != ' ' && !table.titles.empty()) {
        Cells cells;
        for (std::size_t most = 0; const TextLine& line : lines) {
            split_cells(line.text, table.separator, cells);
            widest = cells.size() > most ? &line : widest;
            most = std::max(most, cells.size());
        }
    }
    return *widest;
}

[[noreturn]] void refuse_row_length(TextLine line, std::span<const std::string_view> cells,
                                    std::size_t model_line, const Table& table,
                                    const std::string& name) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const bool is_label = i < table.columns.size() && table.columns[i].fault_line > 0;
        if (is_ellipsis(cells[i]) || (!is_label && !parse_cell(cells[i]))) {
            throw BadInput(number_fault({cells[i], line.number}, name));
        }
    }
    throw BadInput(fmt::format("{}: {} values, but line {} has {}", line_of(name, line.number),
                               cells.size(), model_line, table.columns.size()));
}

void read_rows(Lines lines, Table& table, Expected expected, const std::string& name) {
    // Under the name of an unknown, an empty column is no margin.
    const Cells header =
        table.titles.empty() ? Cells() : cells_of(table.titles.back().text, table.separator);
    const bool begins_with_x = header.size() > 1 && (header[0] == "x" || header[0] == "x1");
    table.margin = begins_with_x ? 0 : left_margin(lines, table.separator);
    const TextLine& model = model_row(lines, table);
    const std::size_t end = cells_of(model.text, table.separator).size();
    if (end == table.margin) {
        throw BadInput(name + " holds no numbers");
    }
    table.columns.resize(end - table.margin);
    table.array.shape = {std::ssize(lines), std::ssize(table.columns)};
    Vector& values = table.array.values;
    CellReader reader(name, table.separator);
    Cells cells;
    for (const TextLine& line : lines) {
        split_cells(line.text, table.separator, cells);
        // Fortran wraps a long list, which leaves the last line short.
        const bool wrapped =
            &line == &lines.back() && cells.size() < end &&
            std::cmp_equal(values.size() + cells.size() - table.margin, expected.values);
        if (cells.size() < end && !wrapped && table.separator != ' ' &&
            std::cmp_greater_equal(std::ranges::count(line.text, table.separator) + 1, end)) {
            cells.resize(end);
        }
        const auto row = std::span(cells).subspan(table.margin);
        if (cells.size() != end && !wrapped) {
            refuse_row_length(line, row, model.number, table, name);
        }
        for (std::size_t i = 0; i < row.size(); ++i) {
            values.push_back(reader.read({row[i], line.number}, table.columns[i]));
        }
        if (wrapped) {
            table.array.shape = {expected.values};
        }
    }
    reader.finish();
}

/// The first column that has only words names the rows.
void read_row_names(Lines lines, Table& table) {
    const auto labels = std::ranges::find(table.columns, true, &Table::Column::has_only_words);
    if (labels != table.columns.end()) {
        const std::size_t at = table.margin + (labels - table.columns.begin());
        for (const TextLine& line : lines) {
            table.row_names.emplace_back(cells_of(line.text, table.separator)[at]);
        }
    }
}

/// Whether the first line is 0, 1, 2, ..., as pandas names columns that have no names.
bool has_numbered_columns(Lines lines, char separator, Expected expected) {
    const Cells cells = cells_of(lines[0].text, separator);
    const bool over_labels =
        !cells.empty() && cells[0].empty() && left_margin(lines, separator) == 0;
    const Index columns = std::ssize(cells) - (over_labels ? 1 : 0);
    for (Index i = 0; i < columns; ++i) {
        if (cells[i + (over_labels ? 1 : 0)] != std::to_string(i)) {
            return false;
        }
    }
    return lines.size() > 1 &&
           (over_labels || (std::ssize(lines) - 1) * columns == expected.values ||
            (separator == ' ' && std::ssize(cells_of(lines[1].text, ' ')) == columns + 1));
}

/// Names what is read as values though it may be pandas' names of columns, or a count.
void question_first_row(const TextLine& line, Table& table, Expected expected,
                        const std::string& name) {
    const Vector& values = table.array.values;
    const auto is_whole = [](double value) { return value == std::floor(value); };
    const bool has_header =
        !table.titles.empty() &&
        std::cmp_equal(cells_of(table.titles.back().text, table.separator).size(), table.width());
    if (has_header || std::ranges::all_of(values, is_whole)) {
        return;
    }
    if (table.rows() == 1 && table.width() > 2 && !table.fits(expected) &&
        values[0] == table.width() - 1) {
        throw BadInput(fmt::format("{}: the first number, {}, may be a count; remove it if it is",
                                   line_of(name, line.number), values[0]));
    }
    const Cells cells = cells_of(line.text, table.separator);
    bool numbered = table.rows() > 1 && cells.size() > 1 && std::ssize(values) != expected.values;
    for (std::size_t i = 0; i < cells.size() && numbered; ++i) {
        numbered = cells[i] == std::to_string(i);
    }
    if (numbered) {
        table.array.notices.push_back(
            fmt::format("{}: took '{}' for values; remove it if it numbers the columns",
                        line_of(name, line.number), excerpt(line.text)));
    }
}

Table read_cells(Lines lines, const std::string& name, Expected expected) {
    Table table{.array = {.from_text = true}};
    table.titles = lines.first(count_titles(lines, expected));
    Lines rows = lines.subspan(table.titles.size());
    if (rows.empty()) {
        throw BadInput(name + (lines.empty() ? " holds no numbers"
                                             : " holds no row of numbers, only '" +
                                                   excerpt(lines.back().text) + "'"));
    }
    const bool counted = starts_with_count(rows, name, expected, table.array.notices);
    rows = rows.subspan(counted ? 1 : 0);
    table.separator = find_separator(rows);
    if (!counted && has_numbered_columns(rows, table.separator, expected)) {
        table.titles = lines.first(table.titles.size() + 1);
        rows = rows.subspan(1);
    }

    if (table.separator == ',' && is_decimal_comma_column(rows, table.titles, expected, name)) {
        table.separator = ';';
    }
    read_rows(rows, table, expected, name);
    if (table.array.shape.size() == 1) {
        // A wrapped list has no columns that could be left out.
        for (const Table::Column& column : std::exchange(table.columns, {})) {
            if (column.fault_line > 0) {
                throw BadInput(column.fault);
            }
        }
    }
    read_row_names(rows, table);
    question_first_row(rows[0], table, expected, name);
    return table;
}

}  // namespace

Numbering Table::numbering() const {
    const Vector& values = array.values;
    Numbering found =
        values[0] == 0 || values[0] == 1 ? Numbering::consecutive : Numbering::increasing;
    for (Index i = 0; i < std::ssize(values); i += width()) {
        const double step = i == 0 ? 1 : values[i] - values[i - width()];
        if (values[i] < 0 || values[i] != std::floor(values[i])) {
            return Numbering::none;
        }
        found = step == 1 ? found
                          : std::min(found, step > 0 ? Numbering::increasing : Numbering::whole);
    }
    return found;
}

void Table::transpose() {
    const Index height = rows();
    Vector swapped(array.values.size());
    for (Index i = 0; i < std::ssize(swapped); ++i) {
        swapped[i] = array.values[i % height * width() + i / height];
    }
    array.shape = {width(), height};
    array.values = std::move(swapped);
    names = std::exchange(row_names, {});
}

Array parse_table(std::string_view bytes, const std::string& name, Expected expected) {
    const std::string text = decode_text(bytes, name);
    TextBody body = find_body(text);
    std::deque<std::string> joined_rows;
    const double factor = undo_console_layout(body.lines, joined_rows, name);
    std::optional<Table> literal =
        joined_rows.empty() ? read_literal(text, body.lines, name, expected) : std::nullopt;
    Table table = literal ? std::move(*literal) : read_cells(body.lines, name, expected);
    if (table.names.empty()) {
        const std::size_t first_row = body.lines[table.titles.size()].number;
        std::erase_if(body.comments, [&](const TextLine& line) { return line.number > first_row; });
        find_header(table, body.comments, expected);
    }
    select_unknowns(table, name, expected);
    check_titles(table, name, expected);
    for (double& value : table.array.values) {
        value *= factor;
        if (!std::isfinite(value)) {
            throw BadInput(name + ": a value times the common factor is infinite");
        }
    }
    return std::move(table.array);
}

}  // namespace phisd::host
