#include "grid_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::loader {

namespace {

static_assert(static_cast<int>(Boundary::periodic) ==
              PHISD_BOUNDARY_PERIODIC - PHISD_BOUNDARY_DIRICHLET);

Boundary boundary_of(Index code) { return static_cast<Boundary>(code - PHISD_BOUNDARY_DIRICHLET); }
Index code_of(Boundary boundary) { return PHISD_BOUNDARY_DIRICHLET + static_cast<int>(boundary); }

Grid read_box(Instance& instance, decltype(phisd_grid::grid) function) {
    auto info = sized<phisd_grid_info>();
    instance.call("grid", function, &info);
    if (info.dimensions < 1 || info.dimensions > 3) {
        instance.fault("grid", fmt::format("{} dimensions, not 1 to 3", info.dimensions));
    }
    if (info.diffusion != 0 && !is_positive(info.diffusion)) {
        instance.fault("grid", fmt::format("a diffusion of {}", info.diffusion));
    }
    Grid grid{.diffusion = info.diffusion};
    for (int a = 0; a < info.dimensions; ++a) {
        if (info.points[a] < 1 || !is_positive(info.spacing[a]) || !std::isfinite(info.origin[a]) ||
            info.boundary[a] < PHISD_BOUNDARY_DIRICHLET ||
            info.boundary[a] > PHISD_BOUNDARY_PERIODIC) {
            instance.fault(
                "grid",
                fmt::format("axis {} {} points, spacing {}, origin {} and boundary {}", a,
                            info.points[a], info.spacing[a], info.origin[a], info.boundary[a]));
        }
        grid.axes.push_back(
            {info.points[a], info.spacing[a], info.origin[a], boundary_of(info.boundary[a])});
    }
    return grid;
}

/// As a double, which cannot overflow here.
double count_points(const Grid& grid) {
    double points = 1;
    for (const Grid::Axis& axis : grid.axes) {
        points *= static_cast<double>(axis.points);
    }
    return points;
}

void read_components(Instance& instance, const phisd_field_info& info, Grid& grid) {
    for (Index c = 0; c < std::max<Index>(info.components, 1); ++c) {
        const bool named = info.names != nullptr && info.names[c] != nullptr;
        grid.names.push_back(named ? info.names[c] : fmt::format("u{}", c + 1));
        grid.diffusions.push_back(info.diffusion != nullptr ? info.diffusion[c] : grid.diffusion);
        if (grid.diffusions[c] != 0 && !is_positive(grid.diffusions[c])) {
            instance.fault("field", fmt::format("a diffusion of {}", grid.diffusions[c]));
        }
    }
    grid.diffusion = std::ranges::max(grid.diffusions);
    if (info.components <= 1) {
        grid.names.clear();
        grid.diffusions.clear();
    }
}

void read_upper_ends(Instance& instance, const phisd_field_info& info, Grid& grid) {
    for (std::size_t a = 0; a < grid.axes.size(); ++a) {
        Grid::Axis& axis = grid.axes[a];
        const Index code = info.upper_boundary[a];
        if (code == 0 || code == code_of(axis.boundary)) {
            continue;
        }
        if (axis.boundary == Boundary::periodic ||
            (code != PHISD_BOUNDARY_DIRICHLET && code != PHISD_BOUNDARY_NEUMANN)) {
            instance.fault("field", fmt::format("axis {} the ends {} and {}", a,
                                                code_of(axis.boundary), code));
        }
        axis.upper_boundary = boundary_of(code);
    }
}

void read_field(Instance& instance, const phisd_field& table, Index unknowns, Grid& grid) {
    constexpr double most_values = 1e12;
    auto info = sized<phisd_field_info>();
    instance.call("field", table.field, &info);
    const ActiveCall active = instance.reading("field");
    if (info.components < 0 || info.components > unknowns ||
        count_points(grid) * std::max(1.0, static_cast<double>(info.components)) > most_values) {
        instance.fault("field", fmt::format("{} components at {} points for {} unknowns",
                                            info.components, count_points(grid), unknowns));
    }
    grid.has_boundary_data = (info.flags & PHISD_FIELD_BOUNDARY_DATA) != 0;
    grid.has_symbol = (info.flags & PHISD_FIELD_SYMBOL) != 0;
    grid.is_lattice = (info.flags & PHISD_FIELD_LATTICE) != 0;
    if (grid.has_symbol && table.symbol == nullptr) {
        instance.fault("field", "PHISD_FIELD_SYMBOL, and a null function for it");
    }
    read_components(instance, info, grid);
    read_upper_ends(instance, info, grid);
    if (info.inside != nullptr) {
        grid.inside.assign(info.inside, info.inside + grid.points());
    }
    if (info.inside != nullptr && info.outside != nullptr) {
        grid.outside.assign(info.outside, info.outside + grid.box_size());
        if (!std::ranges::all_of(grid.outside, [](double v) { return std::isfinite(v); })) {
            instance.fault("field", "NaN or infinity among the values outside");
        }
    }
}

}  // namespace

std::optional<Grid> read_grid(Instance& instance, const ProblemTables& tables, Index unknowns) {
    if (tables.grid == nullptr && tables.field == nullptr) {
        return std::nullopt;
    }
    Grid grid =
        read_box(instance, tables.field != nullptr ? tables.field->grid : tables.grid->grid);
    if (tables.field != nullptr) {
        read_field(instance, *tables.field, unknowns, grid);
    }
    const double points =
        count_points(grid) - static_cast<double>(std::ranges::count(grid.inside, 0));
    if (points * static_cast<double>(grid.components()) != static_cast<double>(unknowns)) {
        const std::string each =
            grid.names.empty() ? "" : fmt::format(" of {} components", grid.components());
        instance.fault(tables.field != nullptr ? "field" : "grid",
                       fmt::format("{} points{} for {} unknowns", points, each, unknowns));
    }
    return grid;
}

phisd_grid_info grid_info(const Grid& grid) {
    phisd_grid_info info{.dimensions = static_cast<std::int32_t>(grid.axes.size()),
                         .diffusion = grid.diffusion};
    for (std::size_t a = 0; a < std::size(info.points); ++a) {
        const Grid::Axis axis = a < grid.axes.size() ? grid.axes[a] : Grid::Axis{};
        info.points[a] = axis.points;
        info.spacing[a] = axis.spacing;
        info.origin[a] = axis.origin;
        info.boundary[a] = code_of(axis.boundary);
    }
    return info;
}

phisd_field_info field_info(const Grid& grid, std::vector<const char*>& names) {
    const auto unless_empty = [](const auto& all) { return all.empty() ? nullptr : all.data(); };
    names.clear();
    for (const std::string& name : grid.names) {
        names.push_back(name.c_str());
    }
    phisd_field_info info{.flags = (grid.has_boundary_data ? PHISD_FIELD_BOUNDARY_DATA : 0U) |
                                   (grid.has_symbol ? PHISD_FIELD_SYMBOL : 0U) |
                                   (grid.is_lattice ? PHISD_FIELD_LATTICE : 0U),
                          .components = grid.components(),
                          .names = unless_empty(names),
                          .diffusion = unless_empty(grid.diffusions),
                          .inside = unless_empty(grid.inside),
                          .outside = unless_empty(grid.outside)};
    for (int a = 0; const Grid::Axis& axis : grid.axes) {
        info.upper_boundary[a++] = axis.upper_boundary ? code_of(axis.upper()) : 0;
    }
    return info;
}

}  // namespace phisd::loader
