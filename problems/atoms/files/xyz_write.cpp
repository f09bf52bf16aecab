#include "frame.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::atoms {

std::string format_xyz(const Structure& structure, double energy) {
    const auto flag = [](bool set) { return set ? 'T' : 'F'; };
    const bool masked = std::ranges::any_of(structure.held, std::identity{});
    const Index flags = structure.holds_single_coordinates() ? 3 : masked ? 1 : 0;
    std::string text = fmt::format("{}\n", structure.count());
    if (structure.cell != Cell{}) {
        text += "Lattice=\"";
        for (const double entry : structure.cell) {
            text += fmt::format("{} ", entry);
        }
        text.back() = '"';
        text += ' ';
    }
    text += "Properties=species:S:1:pos:R:3";
    if (masked) {
        text += fmt::format(":{}:L:{}",
                            structure.held_along_cell ? "selective_dynamics" : "move_mask", flags);
    }
    if (std::isfinite(energy)) {
        text += fmt::format(" energy={:.16e}", energy);
    }
    text += fmt::format(" pbc=\"{} {} {}\"\n", flag(structure.periodic[0]),
                        flag(structure.periodic[1]), flag(structure.periodic[2]));
    for (Index i = 0; i < structure.count(); ++i) {
        const Vec3 p = structure.positions[i];
        text += fmt::format("{:<2} {:24} {:24} {:24}", structure.species[i], p.x, p.y, p.z);
        for (Index axis = 0; axis < flags; ++axis) {
            text += fmt::format(" {}", flag((structure.held[i] >> axis & 1) == 0));
        }
        text += '\n';
    }
    return text;
}

}  // namespace phisd::atoms
