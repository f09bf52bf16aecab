#include "app/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "files/grid.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

Shape without_unit_axes(Shape shape) {
    std::erase(shape, 1);
    return shape;
}

/// Whether the array's values, in order, are the state or its grid's box. The right number of them
/// in another shape is more likely a transpose, a table of coordinates or another grid.
bool is_state_as_it_stands(const Array& array, const Traits& traits) {
    const auto count = [](const Shape& shape) {
        return std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies());
    };
    if (count(array.shape) != traits.partition.total &&
        count(array.shape) != count(state_shape(traits))) {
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
    const auto count = static_cast<double>(array.values.size());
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
    throw BadInput(fmt::format("{} has {} value{}, but {} has {} unknowns{}", name,
                               format_shape(found), found.empty() ? "" : "s", traits.name,
                               traits.partition.total, layout));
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

}  // namespace

Vector listed_numbers(const Argument& x0) {
    Vector x;
    for (const std::string& word : listed_words(x0.text)) {
        const auto value = parse_number(word);
        if (!value || !std::isfinite(*value)) {
            throw BadInput(fmt::format(
                "{}: value {} is {}; give finite numbers such as 1.5,-2, or a file", x0.origin,
                x.size() + 1, value && std::isnan(*value) ? "NaN" : "'" + excerpt(word) + "'"));
        }
        x.push_back(*value);
    }
    return x;
}

bool is_start_file(const Argument& x0) {
    const std::vector<std::string> words = listed_words(x0.text);
    const auto is_number = [](const std::string& word) {
        return word.empty() || parse_number(word);
    };
    std::error_code missing;
    return !std::all_of(words.begin(), words.end(), is_number) &&
           (!is_number(words[0]) || std::filesystem::exists(x0.path(), missing));
}

Vector read_start(const Argument& x0, const Traits& traits, const Notice& notice) {
    const Slice own{traits.partition.offset, traits.size};
    if (!is_start_file(x0)) {
        Vector x = listed_numbers(x0);
        if (std::ssize(x) != traits.partition.total) {
            refuse_start_size(x0.origin, {std::ssize(x)}, traits);
        }
        return own.of(std::move(x));
    }
    auto part = traits.partition.ranks > 1 ? read_npy_slice(x0.path(), own) : std::nullopt;
    if (part && is_state_as_it_stands(*part, traits)) {
        return std::move(part->values);
    }
    return start_from(read_array(x0.path(), {.values = traits.partition.total}), x0.text, traits,
                      notice);
}

Vector start_from(Array array, const std::string& name, const Traits& traits,
                  const Notice& notice) {
    const Slice own{traits.partition.offset, traits.size};
    put_components_last(traits, array);
    if (is_state_as_it_stands(array, traits)) {
        return own.of(drop_outside(traits, std::move(array)));
    }
    const bool on_grid = traits.grid && !traits.grid->is_lattice;
    const auto source = on_grid ? source_grid(array, *traits.grid) : std::nullopt;
    if (!source || !traits.grid) {
        refuse_start_size(name, array.shape, traits);
    }
    const Grid& grid = *traits.grid;
    Shape points = grid_shape(grid);
    points.resize(grid.axes.size());
    notice(fmt::format("{} has {} points; interpolated onto the grid of {}", name,
                       format_shape(*source), format_shape(points)));
    return grid.unknowns_of(
        interpolate(std::move(array.values), *source, grid, has_domain(traits) ? Slice() : own));
}

}  // namespace phisd::host
