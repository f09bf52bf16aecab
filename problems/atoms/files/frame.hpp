// What a file says of one set of atoms, and the ways to read and write it.
#pragma once

#include "../structure.hpp"

#include <functional>
#include <iosfwd>

namespace phisd::atoms {

/// A frame's text without its positions, so that a result keeps the labels, flags and masses.
struct Template {
    std::string suffix;
    bool fractional = false;
    std::vector<std::string> text{""};  ///< What stands before each position, and after the last.

    [[nodiscard]] std::string filled(const Structure& structure) const;
};

struct Frame {
    Structure structure;
    std::vector<Index> lines;          ///< Where each atom stands.
    std::vector<std::string> notices;  ///< What was guessed or left unread, and could matter.
    std::optional<Template> source;    ///< For a format other than XYZ.

    void add_atom(std::string species, Vec3 position, Held held, Index line) {
        structure.species.push_back(std::move(species));
        structure.positions.push_back(position);
        structure.held.push_back(held);
        lines.push_back(line);
    }
};

using FrameVisitor = std::function<void(Frame)>;

/// Hands over each frame in turn, and at least one; it holds no more than one at a time. The format
/// is told from the contents, or else from the name. Throws BadInput, naming the line and the
/// cause, or a foreign format and the command that converts it.
void read_frames(std::istream& stream, const std::string& name, const FrameVisitor& visit);

/// Extended XYZ that reads back to the same bits, here and in ASE.
std::string format_xyz(const Structure& structure, double energy);

}  // namespace phisd::atoms
