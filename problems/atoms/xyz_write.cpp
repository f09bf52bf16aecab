#include "structure.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::atoms {

std::string format_xyz(const Structure& structure, double energy) {
    const auto flag = [](bool set) { return set ? 'T' : 'F'; };
    const bool masked = std::ranges::any_of(structure.fixed, std::identity{});
    std::string text = fmt::format("{}\n", structure.count());
    if (structure.cell != std::array<double, 9>{}) {
        text += "Lattice=\"";
        for (const double entry : structure.cell) {
            text += fmt::format("{} ", entry);
        }
        text.back() = '"';
        text += ' ';
    }
    text +=
        masked ? "Properties=species:S:1:pos:R:3:move_mask:L:1" : "Properties=species:S:1:pos:R:3";
    if (std::isfinite(energy)) {
        text += fmt::format(" energy={:.16e}", energy);
    }
    text += fmt::format(" pbc=\"{} {} {}\"\n", flag(structure.periodic[0]),
                        flag(structure.periodic[1]), flag(structure.periodic[2]));
    for (Index i = 0; i < structure.count(); ++i) {
        const Vec3 p = structure.positions[i];
        text += fmt::format("{:<2} {:24} {:24} {:24}", structure.species[i], p.x, p.y, p.z);
        text += masked ? fmt::format(" {}\n", flag(structure.fixed[i] == 0)) : "\n";
    }
    return text;
}

}  // namespace phisd::atoms
