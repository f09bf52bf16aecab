#include "xyz_columns.hpp"

#include <fmt/format.h>

#include <set>

namespace phisd::atoms {

namespace {

std::optional<XyzLayout::Flags> meaning_of_flags(std::string_view name) {
    using enum XyzLayout::Flags;
    if (is_one_of(name, "fixed|is_fixed|fix|frozen|freeze")) {
        return held;
    }
    if (is_one_of(name, "selective_dynamics|selectivedynamics")) {
        return moves_along_cell;
    }
    return name == "move_mask" ? std::optional(moves) : std::nullopt;
}

/// LAMMPS writes types 1, 2 and so on where others write atomic numbers.
bool are_types(const Words& species) {
    const std::set<std::string_view> names(species.begin(), species.end());
    return std::ranges::all_of(names, [&](std::string_view name) {
        const Index type = parse_integer<Index>(name).value_or(0);
        return type >= 1 && type <= std::ssize(names);
    });
}

Held held_in(const Row& row, const XyzLayout& layout, const Lines& lines) {
    using enum XyzLayout::Flags;
    Held mask = 0;
    for (Index axis = 0; layout.flags >= 0 && axis < 3; ++axis) {
        const std::string& word = row.words[layout.flags + axis % layout.flag_count];
        const bool is_held = layout.meaning == gaussian
                                 ? word == "-1"
                                 : lines.flag(word, row.line) == (layout.meaning == held);
        mask |= is_held ? 1 << axis : 0;
    }
    return mask;
}

}  // namespace

XyzLayout declared_layout(const std::string& properties, const Lines& lines,
                          std::vector<std::string>& notices) {
    // The best name for the species comes first.
    const std::vector<std::string_view> species_names =
        split("species|element|symbols|symbol|z|numbers|type", '|');
    auto species_name = species_names.end();
    const Words fields = split_words(properties, ": ");
    XyzLayout layout;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
        const std::string& name = fields[k];
        const int width = k + 2 < fields.size() ? parse_integer<int>(fields[k + 2]).value_or(0) : 0;
        if (width <= 0 || !is_one_of(fields[k + 1], "s|i|r|l")) {
            lines.fail("Properties needs name:type:columns, with a type S, I, R or L, for " +
                       shown(name));
        }
        const auto meaning = meaning_of_flags(name);
        if (const auto found = std::find(species_names.begin(), species_name, name);
            found != species_name) {
            species_name = found;
            layout.species = layout.width;
            using enum XyzLayout::Numbers;
            layout.numbers = is_one_of(name, "z|numbers") ? atomic
                             : name == "type"             ? types
                                                          : unknown;
        } else if (is_one_of(name, "pos|positions|position") && width == 3) {
            if (layout.position >= 0) {
                lines.fail("Properties has the positions twice; rename one");
            }
            layout.position = layout.width;
        } else if (meaning) {
            if (layout.flags >= 0 || (width != 1 && width != 3)) {
                lines.fail(shown(name) +
                           " must be the only flags that hold atoms, in 1 or 3 columns");
            }
            layout.flags = layout.width;
            layout.flag_count = width;
            layout.meaning = *meaning;
        } else if (fields[k + 1] == "l" || mentions(name, "fix|froz|mask|mov|mobil|constr|held")) {
            notices.push_back(lines.at(
                0,
                shown(name) + " is not read; atoms are held by a column move_mask, where F holds"));
        } else if (is_one_of(name, "mass|masses")) {
            notices.push_back(lines.at(0, shown(name) + " is not read; rates take --masses"));
        }
        layout.width += width;
    }
    if (layout.position < 0) {
        lines.fail("Properties lacks pos:R:3");
    }
    return layout;
}

void add_atoms(std::span<const Row> rows, const XyzLayout& layout, const Lines& lines,
               Frame& frame) {
    for (const Row& row : rows) {
        if (std::ssize(row.words) < layout.width) {
            lines.fail(row.line,
                       fmt::format("expected an atom in {} columns, found {}{}", layout.width,
                                   row.words.size(), advice_on_numbers(row.words)));
        }
        frame.add_atom(layout.species < 0 ? "X" : row.words[layout.species],
                       lines.vector(row.words, layout.position, row.line),
                       held_in(row, layout, lines), row.line);
    }
    Words& species = frame.structure.species;
    if (layout.numbers == XyzLayout::Numbers::atomic ||
        (layout.numbers == XyzLayout::Numbers::unknown && !are_types(species))) {
        std::ranges::transform(species, species.begin(), element_symbol);
    }
    if (layout.meaning == XyzLayout::Flags::moves_along_cell) {
        frame.structure.hold_along_cell();
    }
}

}  // namespace phisd::atoms
