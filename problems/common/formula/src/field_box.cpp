#include "field_box.hpp"

#include <phisd/problems/lists.hpp>

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

#include <sstream>

namespace phisd::formula {

namespace {

using plugin::BadInput;
using problems::along;

using Ends = std::array<Index, 2>;

Index read_boundary(std::string_view word) {
    constexpr std::array<std::string_view, 3> words{"dirichlet", "neumann", "periodic"};
    const auto* found = std::ranges::find(words, word);
    if (found == words.end()) {
        throw BadInput(fmt::format("boundary must be dirichlet, neumann or periodic, not '{}'{}",
                                   word, suggestion(word, words)));
    }
    return PHISD_BOUNDARY_DIRICHLET + (found - words.begin());
}

std::vector<Ends> read_boundaries(std::string text) {
    std::ranges::replace(text, ',', ' ');
    std::istringstream stream(text);
    std::vector<Ends> boundaries;
    for (std::string word; stream >> word || boundaries.empty();) {
        const std::size_t colon = word.find_first_of(":/");
        const Ends ends{read_boundary(word.substr(0, colon)),
                        read_boundary(word.substr(colon + 1))};
        if (std::ranges::count(ends, PHISD_BOUNDARY_PERIODIC) == 1) {
            throw BadInput(fmt::format(
                "boundary has '{}', but an axis is periodic at both ends or at neither", word));
        }
        boundaries.push_back(ends);
    }
    return boundaries;
}

/// How far a side of the box is from the nearest point, in cells.
double margin(Index boundary) { return boundary == PHISD_BOUNDARY_DIRICHLET ? 1 : 0.5; }

}  // namespace

void read_box(const plugin::Host& host, const std::optional<std::string>& origin,
              Context& constants, FieldSettings& settings) {
    const std::vector<double> points = host.reals("n");
    const std::vector<double> lengths = parse_numbers("length", host.text("length"), constants);
    const std::vector<double> corner = parse_numbers("origin", origin.value_or("0"), constants);
    const std::vector<Ends> boundaries = read_boundaries(host.text("boundary"));
    const Index listed =
        std::max({points.size(), lengths.size(), corner.size(), boundaries.size()});
    const int dim = host.has("dim") ? host.integer("dim") : std::clamp<Index>(listed, 2, 3);

    plugin::Grid& grid = settings.grid;
    grid = {.size = sizeof grid, .dimensions = dim, .points = {1, 1, 1}};
    for (int a = 0; a < dim; ++a) {
        grid.points[a] = static_cast<Index>(along(a, dim, "n", points));
        const auto [lower, upper] = along(a, dim, "boundary", boundaries);
        grid.boundary[a] = lower;
        settings.upper_boundary[a] = upper == lower ? 0 : upper;
        const double length = along(a, dim, "length", lengths);
        if (!(length > 0)) {
            throw BadInput(fmt::format("length must be above 0, not {}", length));
        }
        grid.spacing[a] = length / (grid.points[a] - 1 + margin(lower) + margin(upper));
        grid.origin[a] = along(a, dim, "origin", corner) +
                         (lower == PHISD_BOUNDARY_PERIODIC ? 0 : margin(lower) * grid.spacing[a]);
    }
}

}  // namespace phisd::formula
