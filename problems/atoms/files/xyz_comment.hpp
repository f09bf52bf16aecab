// The second line of an XYZ frame.
#pragma once

#include "frame.hpp"
#include "lines.hpp"

namespace phisd::atoms {

struct XyzComment {
    std::optional<Cell> cell;
    std::optional<std::array<bool, 3>> periodic;
    std::optional<std::string> properties;  ///< In lower case.
};

/// Reads the next line, without taking it, by the grammar of extended XYZ. Without a Lattice, it
/// looks for a cell as other programs write one.
XyzComment read_xyz_comment(Lines& lines, std::vector<std::string>& notices);

/// The cell in a comment that is free text, such as "box: 5 6 7", with a notice.
std::optional<Cell> cell_in_text(std::string_view text, const Lines& lines,
                                 std::vector<std::string>& notices);

/// Whether text that is not read seems to say something of a cell.
bool may_state_cell(std::string_view text);
/// The notice for such text in the next line.
std::string unread_cell_notice(Lines& lines);

}  // namespace phisd::atoms
