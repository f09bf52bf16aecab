// The lines and cells of a text file of numbers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

struct TextLine {
    std::string_view text;
    std::size_t number = 0;
};

struct TextBody {
    std::vector<TextLine> lines;  ///< Without comments, enclosing brackets and empty rows.
    std::string_view header;      ///< The last line of words before the numbers, if any.
};

TextBody find_body(std::string_view text);

/// ';', '|', ',' or, for any run of blanks, ' '; a tab if it alone parts the cells.
char find_separator(const std::vector<TextLine>& lines);

/// Replaces `cells` by those of the line, without quotes and without empty ones at its end.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

}  // namespace phisd::host
