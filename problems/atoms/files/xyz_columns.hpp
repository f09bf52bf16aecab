// What the columns of an XYZ frame hold.
#pragma once

#include "frame.hpp"
#include "lines.hpp"

namespace phisd::atoms {

struct Row {
    Words words;
    Index line = 0;
};

/// Columns count from 0, and are -1 for what the rows lack.
struct XyzLayout {
    Index species = -1;
    Index position = -1;
    Index flags = -1;
    Index flag_count = 0;  ///< One for the atom, or one for each coordinate.
    Index width = 0;       ///< The least that a row has.
    enum class Flags { moves, moves_along_cell, held, gaussian } meaning = Flags::moves;
    /// What numbers in place of the species are.
    enum class Numbers { unknown, atomic, types } numbers = Numbers::unknown;
};

/// From the value of Properties in the next line.
XyzLayout declared_layout(const std::string& properties, const Lines& lines,
                          std::vector<std::string>& notices);

/// From the rows themselves. Fails if they leave open which columns are x, y and z.
XyzLayout inferred_layout(std::span<const Row> rows, const Lines& lines,
                          std::vector<std::string>& notices);

void add_atoms(std::span<const Row> rows, const XyzLayout& layout, const Lines& lines,
               Frame& frame);

}  // namespace phisd::atoms
