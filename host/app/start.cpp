#include "app/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "files/cells.hpp"
#include "files/grid.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

Index size_of(const Shape& shape) {
    return std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies());
}

Shape without_unit_axes(Shape shape) {
    std::erase(shape, 1);
    return shape;
}

/// Whether the array's values, in order, are the state or its grid's box. The right number of them
/// in another shape is more likely a transpose, a table of coordinates or another grid.
bool is_state_as_it_stands(const Array& array, const Traits& traits) {
    if (size_of(array.shape) != traits.partition.total &&
        size_of(array.shape) != size_of(state_shape(traits))) {
        return false;
    }
    const Shape shape = without_unit_axes(array.shape);
    if (shape.size() <= 1) {
        return true;
    }
    if (!traits.grid) {
        return !traits.has_atoms || shape.back() == 3;
    }
    const Shape wanted = without_unit_axes(grid_shape(*traits.grid));
    if (const Index width = traits.grid->components(); width > 1) {
        // A row for each point, or for each line of points.
        return shape == wanted ||
               (shape.size() == 2 &&
                (shape[1] == width ||
                 (array.from_text && shape[1] == width * traits.grid->axes[0].points)));
    }
    // Text has two axes at most: slices follow each other, and Fortran wraps after a few values.
    constexpr Index widest_wrap = 10;
    const bool transposed = std::equal(shape.rbegin(), shape.rend(), wanted.begin(), wanted.end());
    const bool wrapped = shape.back() > 2 && shape.back() <= widest_wrap && !transposed;
    return shape == wanted || (array.from_text && (shape.back() == wanted.back() || wrapped));
}

/// A table with one of the grid's lengths has more likely lost rows or columns than come from
/// another grid, and a few columns beside many rows are coordinates and values.
bool is_unlike_a_grid(const Shape& table, const Shape& grid) {
    return table.size() == 2 && (table[0] == grid[0] || table[1] == grid[1] ||
                                 (table[1] <= 4 && table[0] * grid[1] > 2 * table[1] * grid[0]));
}

/// The grid that the array comes from, if it can be told.
std::optional<Shape> source_grid(const Array& array, const Grid& grid) {
    const Shape wanted = grid_shape(grid);
    const Shape shape = without_unit_axes(array.shape);
    const auto count = static_cast<double>(size_of(array.shape));
    if (grid.components() > 1) {
        const bool alike =
            array.shape.size() == wanted.size() && array.shape.back() == wanted.back();
        const Shape points(array.shape.begin(), array.shape.end() - (alike ? 1 : 0));
        return alike && count > 0 && !std::equal(points.rbegin(), points.rend(), wanted.begin())
                   ? std::optional(points)
                   : std::nullopt;
    }
    if (shape.size() == wanted.size()) {
        const bool transposed = std::equal(shape.rbegin(), shape.rend(), wanted.begin());
        return transposed || (array.from_text && is_unlike_a_grid(shape, wanted))
                   ? std::nullopt
                   : std::optional(shape);
    }
    // A flat list, or text with the slices one after another, can only come from a square or cube.
    const auto axes = static_cast<double>(wanted.size());
    const double side = std::round(std::pow(count, 1 / axes));
    const bool flat = shape.size() == 1 || (array.from_text && shape.size() == 2 &&
                                            static_cast<double>(shape[1]) == side);
    if (flat && grid.inside.empty() && std::pow(side, axes) == count &&
        wanted == Shape(wanted.size(), wanted[0])) {
        return Shape(wanted.size(), static_cast<Index>(side));
    }
    return std::nullopt;
}

[[noreturn]] void refuse_start_size(const std::string& name, const Shape& shape,
                                    const Traits& traits) {
    const Shape found = without_unit_axes(shape);
    std::string layout = traits.has_atoms ? ", three to a row" : "";
    if (traits.grid && state_shape(traits).size() > 1) {
        layout = fmt::format(", on a grid of {} with {} along the last axis",
                             format_shape(state_shape(traits)),
                             traits.grid->components() > 1 ? "the components" : "x");
    }
    if (found.size() > 1 && size_of(found) == found[0] * traits.partition.total) {
        layout += "; give one of its rows, or search from each with --starts";
    }
    throw BadInput(fmt::format("{} has {} value{}, but {} has {} unknowns{}", name,
                               format_shape(found), found.empty() ? "" : "s", traits.name,
                               traits.partition.total, layout));
}

/// The points of the grid from which an array that is not the state can be interpolated.
Shape require_source_grid(const Array& array, const std::string& name, const Traits& traits) {
    const auto source =
        traits.grid && !traits.grid->is_lattice ? source_grid(array, *traits.grid) : std::nullopt;
    if (!source) {
        refuse_start_size(name, array.shape, traits);
    }
    return *source;
}

/// The words of "1.5,-2", "1.5 -2" or "[1.5, -2]".
std::vector<std::string> listed_words(std::string_view text) {
    std::string list(text);
    std::replace_if(
        list.begin(), list.end(),
        [](char c) { return std::string_view("[]()\t").find(c) != std::string::npos; }, ' ');
    std::vector<std::string> words;
    for (const std::string_view cell :
         split(list, list.find(';') == std::string::npos ? ',' : ';')) {
        const std::size_t before = words.size();
        for (const std::string_view word : split(cell, ' ')) {
            if (!word.empty()) {
                words.emplace_back(word);
            }
        }
        words.resize(std::max(words.size(), before + 1));
    }
    return words;
}

bool are_all_numbers(const std::vector<std::string>& words) {
    return std::ranges::all_of(
        words, [](const std::string& word) { return word.empty() || parse_number(word); });
}

/// Whether a list of plain numbers may mean something else: R's "[1] 2 3", or "0,25 1,5".
bool has_second_reading(std::string_view text, Index count, Expected expected) {
    const Cells words = words_of(text, " \t");
    const auto has_comma = [](std::string_view word) {
        return word.find(',') != std::string::npos;
    };
    return words.size() > 1 &&
           ((words[0] == "[1]" && !words[1].starts_with('[')) ||
            (count != expected.values && std::ssize(words) == expected.values &&
             std::ranges::any_of(words, has_comma) && std::ranges::all_of(words, is_number_cell) &&
             std::ranges::none_of(words, [](auto word) { return word.ends_with(','); })));
}

}  // namespace

Array listed_array(const Argument& x0, Expected expected) {
    const std::vector<std::string> words = listed_words(x0.text);
    const bool has_decimal_commas = std::ranges::any_of(
        words, [](const std::string& word) { return word.find(',') != std::string::npos; });
    if (are_all_numbers(words) ? has_second_reading(x0.text, std::ssize(words), expected)
                               : has_decimal_commas || is_literal(x0.text)) {
        Array array = parse_table(x0.text, x0.origin, expected);
        if (!is_literal(x0.text) && x0.text.find(',') != std::string::npos) {
            array.notices.push_back(x0.origin + ": took the commas for decimal marks");
        }
        return array;
    }
    Array array{{std::ssize(words)}};
    for (const std::string& word : words) {
        const auto value = parse_cell(word);
        if (!value || !std::isfinite(*value)) {
            throw BadInput(
                fmt::format("{}: value {} is {}; give finite numbers such as 1.5,-2, or a file",
                            x0.origin, array.values.size() + 1,
                            value && std::isnan(*value) ? "NaN" : "'" + excerpt(word) + "'"));
        }
        array.values.push_back(*value);
    }
    return array;
}

bool is_start_file(const Argument& x0) {
    const std::vector<std::string> words = listed_words(x0.text);
    if (are_all_numbers(words)) {
        return false;
    }
    std::error_code missing;
    // A file's name, such as "lr=0.1.npy" or "run[1]/x", may begin as a literal does.
    const bool is_list = words[0].empty() || parse_cell(words[0]) ||
                         (is_literal(x0.text) && x0.text.find('/') == std::string::npos &&
                          !is_letter(x0.text.back()));
    return !is_list || std::filesystem::exists(x0.path(), missing);
}

Vector read_start(const Argument& x0, const Traits& traits, const Notice& notice) {
    const Slice own{traits.partition.offset, traits.size};
    const Expected expected{.values = traits.partition.total, .grid = grid_of(traits)};
    if (!is_start_file(x0)) {
        Array listed = listed_array(x0, expected);
        if (std::ssize(listed.values) != traits.partition.total) {
            refuse_start_size(x0.origin, {std::ssize(listed.values)}, traits);
        }
        return start_from(std::move(listed), x0.origin, traits, notice);
    }
    // The header alone tells a file that is no start, such as a long trajectory.
    if (std::optional<Array> header = read_npy_slice(x0.path(), {0, 0})) {
        const bool spread = traits.partition.ranks > 1 && is_state_as_it_stands(*header, traits);
        if (auto part = spread ? read_npy_slice(x0.path(), own) : std::nullopt) {
            return std::move(part->values);
        }
        put_components_last(traits, *header);
        if (!is_state_as_it_stands(*header, traits)) {
            require_source_grid(*header, x0.text, traits);
        }
    }
    return start_from(read_array(x0.path(), expected), x0.text, traits, notice);
}

Vector start_from(Array array, const std::string& name, const Traits& traits,
                  const Notice& notice) {
    const Slice own{traits.partition.offset, traits.size};
    put_components_last(traits, array);
    if (is_state_as_it_stands(array, traits)) {
        show_notices(array.notices, notice);
        return own.of(drop_outside(traits, std::move(array)));
    }
    const Shape source = require_source_grid(array, name, traits);
    show_notices(array.notices, notice);
    const Grid& grid = *grid_of(traits);
    Shape points = grid_shape(grid);
    points.resize(grid.axes.size());
    notice(fmt::format("{} has {} points; interpolated onto the grid of {}", name,
                       format_shape(source), format_shape(points)));
    return grid.unknowns_of(
        interpolate(std::move(array.values), source, grid, has_domain(traits) ? Slice() : own));
}

}  // namespace phisd::host
