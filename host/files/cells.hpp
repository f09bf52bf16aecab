// The lines, cells and words of a text file of numbers.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

struct TextLine {
    std::string_view text;
    std::size_t number = 0;
};

using Lines = std::span<const TextLine>;
using Cells = std::vector<std::string_view>;

struct TextBody {
    std::vector<TextLine> lines;     ///< Without comments, code fences and empty rows.
    std::vector<TextLine> comments;  ///< Those that fill a line, without their mark.
};

TextBody find_body(std::string_view text);

/// ';', '|', ',' or, for any run of blanks, ' '; a tab if it alone parts the cells.
char find_separator(Lines lines);

/// Replaces `cells` by those of the line, without quotes and without empty ones at its end.
void split_cells(std::string_view line, char separator, Cells& cells);
Cells cells_of(std::string_view line, char separator);

/// The pieces that are not empty, between any of these characters.
Cells words_of(std::string_view line, std::string_view separators = " \t,;|\"");

/// As `parse_number`, and also with a decimal comma, Mathematica's 1.5`*^-3 and Julia's 1.5f-3.
std::optional<double> parse_cell(std::string_view cell);
bool is_number_cell(std::string_view cell);

/// Digits alone.
bool is_digits(std::string_view word);
/// An ASCII letter, or a byte of any other script.
bool is_letter(char c);
/// A number, one with a slip in it, or a mark for one that is missing. Dates, times and units such
/// as 1/nm are not.
bool is_meant_as_number(std::string_view word);
/// What programs print in place of the middle of a long array.
bool is_ellipsis(std::string_view word);

/// For a word that is no finite number: "name, line 3: 'word' is not a number", or a better cause.
std::string number_fault(TextLine word, const std::string& name);

}  // namespace phisd::host
