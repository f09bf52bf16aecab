#include "formats.hpp"

#include <phisd/authors/types.hpp>

#include <fmt/format.h>

#include <filesystem>

namespace phisd::atoms {

std::string Template::filled(const Structure& structure) const {
    const atomistic::Lattice lattice = structure.lattice();
    std::string bytes = text[0];
    for (Index i = 0; i < structure.count(); ++i) {
        const Vec3 position = structure.positions[i];
        for (Index axis = 0; axis < 3; ++axis) {
            bytes += fmt::format(" {:21.16f}",
                                 fractional ? lattice.coordinate(position, axis) : position[axis]);
        }
        bytes += text[i + 1];
    }
    return bytes;
}

void require_cell(const Structure& structure, const Lines& lines, Index line) {
    try {
        static_cast<void>(structure.lattice());
    } catch (const std::invalid_argument& error) {
        lines.fail(line, std::string(error.what()) + "; correct the cell (in XYZ, Lattice or pbc)");
    }
}

void read_frames(std::istream& stream, const std::string& name, const FrameVisitor& visit) {
    const std::filesystem::path file = lower_case(name);
    const std::string suffix = file.extension().string();
    const bool named_xyz = suffix.ends_with("xyz");
    const bool named_poscar =
        suffix == ".vasp" || mentions(file.filename().string(), "poscar|contcar|xdatcar");
    Lines lines(stream, name);
    Words first_lines;
    bool any = false;
    const FrameVisitor checked = [&](Frame frame) {
        constexpr double farthest = 1e100;  // Squares of distances must not overflow.
        for (Index i = 0; i < frame.structure.count(); ++i) {
            if (!(norm(frame.structure.positions[i]) < farthest)) {
                lines.fail(frame.lines[i], "the position is too large to work with");
            }
        }
        any = true;
        visit(std::move(frame));
    };
    bool format_known = named_xyz;
    try {
        constexpr Index telling_lines = 40;
        while (std::ssize(first_lines) < telling_lines && lines.has(std::ssize(first_lines))) {
            first_lines.push_back(lines.peek(std::ssize(first_lines)));
        }
        // A row of three numbers is too much for a title: those are bare positions.
        const bool may_have_title = !named_xyz && leading_numbers(lines.row()) < 3;
        if (is_con(lines) || (suffix == ".con" && !is_poscar(lines))) {
            format_known = true;
            read_con(lines, checked);
        } else if (is_poscar(lines) || (named_poscar && may_have_title)) {
            format_known = true;
            read_poscar(lines, checked);
        } else {
            read_xyz(lines, checked);
        }
    } catch (const plugin::BadInput& error) {
        if (const auto foreign = any ? std::nullopt : foreign_format(name, first_lines)) {
            throw plugin::BadInput(*foreign);
        }
        if (format_known || any) {
            throw;
        }
        throw plugin::BadInput(
            fmt::format("{}. If it is neither XYZ, POSCAR nor .con, convert it with ASE: {}",
                        error.what(), conversion_command(name)));
    }
    if (!any) {
        throw plugin::BadInput(name + " holds no atoms");
    }
}

}  // namespace phisd::atoms
