#include <phisd/formula/field_settings.hpp>

#include <phisd/authors/description.hpp>
#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/user_constants.hpp>

#include <fmt/format.h>
#include <phisd/text/suggestion.hpp>

#include <cmath>
#include <sstream>

namespace phisd::formula {

namespace {

using plugin::BadInput;

std::vector<Index> read_boundaries(std::string text) {
    constexpr std::array<std::string_view, 3> words{"dirichlet", "neumann", "periodic"};
    std::ranges::replace(text, ',', ' ');
    std::istringstream stream(text);
    std::vector<Index> boundaries;
    for (std::string word; stream >> word || boundaries.empty();) {
        const auto* found = std::ranges::find(words, word);
        if (found == words.end()) {
            throw BadInput(
                fmt::format("boundary must be dirichlet, neumann or periodic, not '{}'{}", word,
                            suggestion(word, words)));
        }
        boundaries.push_back(PHISD_BOUNDARY_DIRICHLET + (found - words.begin()));
    }
    return boundaries;
}

template <class Value>
Value along(int axis, int dimensions, const char* name, const std::vector<Value>& values) {
    if (values.size() != 1 && std::ssize(values) != dimensions) {
        throw BadInput(fmt::format("{} has {} values and dim is {}; give one, or one for each axis",
                                   name, values.size(), dimensions));
    }
    return values[values.size() == 1 ? 0 : axis];
}

double above_zero(const char* name, double value) {
    if (!(value > 0)) {
        throw BadInput(fmt::format("{} must be above 0, not {}", name, value));
    }
    return value;
}

plugin::Grid read_grid(const plugin::Host& host, Constants& constants) {
    const std::vector<double> points = host.reals("n");
    const std::vector<double> lengths = parse_numbers("length", host.text("length"), constants);
    const std::vector<Index> boundaries = read_boundaries(host.text("boundary"));
    const Index listed = std::max({points.size(), lengths.size(), boundaries.size()});
    const int dim = host.has("dim") ? host.integer("dim") : std::clamp<Index>(listed, 2, 3);

    plugin::Grid grid{.size = sizeof grid, .dimensions = dim, .points = {1, 1, 1}};
    for (int a = 0; a < dim; ++a) {
        grid.points[a] = static_cast<Index>(along(a, dim, "n", points));
        grid.boundary[a] = along(a, dim, "boundary", boundaries);
        const bool dirichlet = grid.boundary[a] == PHISD_BOUNDARY_DIRICHLET;
        const double h = above_zero("length", along(a, dim, "length", lengths)) /
                         (grid.points[a] + (dirichlet ? 1 : 0));
        grid.spacing[a] = h;
        grid.origin[a] = dirichlet ? h : grid.boundary[a] == PHISD_BOUNDARY_NEUMANN ? h / 2 : 0;
    }
    return grid;
}

Variables field_variables(std::string_view value, int dimensions) {
    const auto find = [=](std::string_view name) -> std::optional<Index> {
        if (name != "x" && name != "y" && name != "z") {
            return name == value ? std::optional(field_value) : std::nullopt;
        }
        if (name[0] - 'x' >= dimensions) {
            throw BadInput(fmt::format("there is no {} with dim={}", name, dimensions));
        }
        return first_coordinate + (name[0] - 'x');
    };
    constexpr std::array coordinates{" and x", ", x and y", ", x, y and z"};
    return {find, fmt::format("the variables are {}{}", value, coordinates[dimensions - 1])};
}

}  // namespace

std::vector<phisd_parameter> field_parameters() {
    using namespace plugin;
    constexpr double most_points = 1e9;  // Transforms count an axis in 32 bits.
    return {
        text("potential", nullptr,
             "A formula in u, x, y and z, such as (1-u^2)^2/4. Any other parameter is a constant.")
            .required(),
        text("kappa", "1", "The weight of |grad u|^2 / 2: a number or a constant formula."),
        integer("dim", nullptr, "Dimensions; 2 unless n, length or boundary lists three values.")
            .at_least(1)
            .at_most(3),
        integers("n", "64", "Points: one number, or one for each axis.")
            .at_least(1)
            .at_most(most_points),
        text("length", "1", "The sides of the box, such as 2*pi: one, or one for each axis."),
        text("boundary", "dirichlet", "dirichlet, neumann or periodic: one, or one for each axis."),
        text("start", "0", "A formula in x, y, z and noise, which is standard normal."),
        boolean("conserve", "false", "Whether the mean of u stays that of the start."),
    };
}

FieldSettings::FieldSettings(const plugin::Host& host, std::span<const phisd_parameter> declared)
    : conserve(host.boolean("conserve")) {
    UserConstants constants(host, declared);
    const double kappa = above_zero("kappa", parse_number("kappa", host.text("kappa"), constants));
    constants.values["kappa"] = kappa;
    grid = read_grid(host, constants);
    grid.diffusion = kappa;
    potential = parse(graph, "potential", host.text("potential"),
                      field_variables("u", grid.dimensions), constants);
    start = parse(graph, "start", host.text("start"), field_variables("noise", grid.dimensions),
                  constants);
    constants.refuse_unused();
    slope = derivative(potential, field_value);
    curvature = derivative(slope, field_value);

    if (!std::isnormal(residual_weight())) {
        throw BadInput(
            "the volume of a cell is beyond double precision; give length in other units");
    }
    if (conserve && std::ranges::max(grid.points) == 1) {
        throw BadInput("conserve=true leaves a single point nothing to vary; raise n");
    }
}

double FieldSettings::residual_weight() const {
    double volume = 1;
    for (int a = 0; a < grid.dimensions; ++a) {
        volume *= grid.spacing[a];
    }
    return std::sqrt(volume);
}

std::array<bool, 3> FieldSettings::translation_axes() const {
    const std::vector<Index> present = variables(potential);
    std::array<bool, 3> axes{};
    for (int a = 0; a < grid.dimensions; ++a) {
        axes[a] = grid.boundary[a] == PHISD_BOUNDARY_PERIODIC && grid.points[a] > 1 &&
                  !std::ranges::binary_search(present, first_coordinate + a);
    }
    return axes;
}

}  // namespace phisd::formula
