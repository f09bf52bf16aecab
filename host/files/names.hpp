// What the name of a column or row says. Plugins do not name their unknowns, so this goes by
// convention: x, y, z or x1, x2, ..., with any common prefix or suffix, and a field's components.
#pragma once

#include <phisd/core/structure.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

/// Names that differ only in a letter x, y or z, or in a number that counts from 0 or 1.
struct NameSeries {
    enum class Kind { components, letters, numbers };
    Kind kind = Kind::letters;
    std::string affix;          ///< What the names share; empty for x, y, z and for x1, x2, ...
    std::vector<Index> places;  ///< In the list of names, in the series' own order.
};

/// The plainest come first. Only x and x1 make a series alone.
std::vector<NameSeries> find_series(std::span<const std::string> names, const Grid* grid);

/// In lower case and without its unit, quotes or brackets: "X_1 (nm)" is "x1".
std::string plain_name(std::string_view name);

/// The x, y and z that are words of their own in the text, in its order.
std::string axis_letters(std::string_view text);

/// Whether a column of this name describes its row, as "id" and "energy" do.
bool is_label_name(std::string_view name);

/// "'a', 'b', 'c', ...".
std::string format_names(std::span<const std::string> names);

}  // namespace phisd::host
