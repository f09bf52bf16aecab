// The readers of single formats, among which `read_frames` chooses.
#pragma once

#include "frame.hpp"
#include "lines.hpp"

namespace phisd::atoms {

// Whether the next lines are such a header.
bool is_poscar(Lines& lines);
bool is_con(Lines& lines);

void read_xyz(Lines& lines, const FrameVisitor& visit);
/// Also CONTCAR and XDATCAR.
void read_poscar(Lines& lines, const FrameVisitor& visit);
void read_con(Lines& lines, const FrameVisitor& visit);

/// Fails at that line unless the periodic vectors are independent, and of a size that can be used.
void require_cell(const Structure& structure, const Lines& lines, Index line);

/// If the name or the first lines are those of a format that is not read: its name, and how to
/// convert the file.
std::optional<std::string> foreign_format(const std::string& name, const Words& first_lines);
/// A shell command that writes the file as extended XYZ. `format` is ASE's name for it, or empty.
std::string conversion_command(const std::string& name, std::string_view format = "");

}  // namespace phisd::atoms
