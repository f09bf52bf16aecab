// The stages by which `parse_table` reads text. Each throws BadInput, and calls the text `name`.
#pragma once

#include <deque>

#include "files/array.hpp"
#include "files/cells.hpp"

namespace phisd::host {

/// How far values are like the numbers of rows.
enum class Numbering { none, whole, increasing, consecutive };

/// Text as it stands, before its labels are left out and its columns are put in order.
struct Table {
    struct Column {
        std::string fault;           ///< The message for its first cell that is no finite number.
        std::size_t fault_line = 0;  ///< 0 if there is none.
        bool has_only_words = true;
    };

    Array array;                     ///< With NaN in such cells.
    std::vector<Column> columns;     ///< Empty if all are known to be numbers.
    std::vector<std::string> names;  ///< Of the columns, if they have any.
    std::vector<std::string> row_names;

    Lines titles;                 ///< The lines above the numbers.
    std::size_t header_line = 0;  ///< Where the names are, if in a title or comment.
    char separator = ',';
    std::size_t margin = 0;  ///< Empty cells to the left of every row.

    [[nodiscard]] Index width() const { return array.shape.back(); }
    [[nodiscard]] Index rows() const { return std::ssize(array.values) / width(); }
    [[nodiscard]] bool fits(Expected expected) const { return expected.fits(rows(), width()); }
    [[nodiscard]] bool holds_words(Index column) const {
        return !columns.empty() && columns[column].has_only_words;
    }
    /// Of the first column.
    [[nodiscard]] Numbering numbering() const;
    /// Swaps rows and columns. The rows' names become the columns'.
    void transpose();
};

// literal_start.cpp

/// The line on which brackets or assignments begin, after any titles; or the end, for a table.
Lines::iterator find_literal(Lines lines);

// literal.cpp

/// Empty unless the lines end in brackets or assignments. They are those of `text`.
std::optional<Table> read_literal(std::string_view text, Lines lines, const std::string& name,
                                  Expected expected);

// console.cpp

/// Makes plain rows, which `storage` holds, of what R, MATLAB, Octave and pandas display. Returns
/// the factor that the display took out of all values.
double undo_console_layout(std::vector<TextLine>& lines, std::deque<std::string>& storage,
                           const std::string& name);

// titles.cpp

/// Words, and not a row of numbers with a slip in it.
bool is_title(std::string_view line);

/// How many lines come before the first row.
std::size_t count_titles(Lines lines, Expected expected);

/// Whether the first line gives the number of values or rows that follow, and is not one of them.
bool starts_with_count(Lines rows, const std::string& name, Expected expected,
                       std::vector<std::string>& notices);

/// Refuses a title that may be a row of the finished table, and names one that holds a number.
void check_titles(Table& table, const std::string& name, Expected expected);

// header.cpp

/// Takes the names of the columns from the title or comment that suits them best.
void find_header(Table& table, Lines comments, Expected expected);

// columns.cpp

/// Keeps only the unknowns in the array, in their order.
void select_unknowns(Table& table, const std::string& name, Expected expected);

}  // namespace phisd::host
