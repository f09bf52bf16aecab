#include "app/guesses.hpp"

#include <fmt/format.h>

#include <sstream>

#include "app/states.hpp"

namespace phisd::host {
namespace {

/// Rows that neither hold whole vectors nor make one up are more likely columns, as an eigensolver
/// returns them, or have labels.
void refuse_other_layouts(const Shape& shape, const std::string& name, const Traits& traits) {
    const Index n = traits.partition.total;
    const Index width = shape.size() == 2 ? shape[1] : 1;
    const bool as_a_state = width == state_shape(traits).back() || (traits.has_atoms && width == 3);
    const bool fills_box = traits.grid && width == traits.grid->box_size();
    if (width > 1 && width != n && !as_a_state && !fills_box && shape[0] > 1 &&
        (shape[0] == n || n % width != 0)) {
        throw BadInput(
            fmt::format("{} has {} values; give vectors of {} as rows{}", name, format_shape(shape),
                        n, shape[0] == n ? ", so transpose it if they are its columns" : ""));
    }
}

Columns read_vectors(const std::filesystem::path& file, const Traits& traits,
                     const Notice& notice) {
    const Index n = traits.partition.total;
    Array array = read_array(file, {.columns = n, .grid = grid_of(traits)});
    put_components_last(traits, array, array.shape.size() > state_shape(traits).size());
    refuse_other_layouts(array.shape, file.string(), traits);
    const std::vector<std::string> notices = std::move(array.notices);
    const Vector values = drop_outside(traits, std::move(array));
    if (std::ssize(values) % n != 0) {
        throw BadInput(fmt::format("{} has {} values; give one or more vectors of {}, as {} has",
                                   file.string(), values.size(), n, traits.name));
    }
    show_notices(notices, notice);
    Columns own(traits.size, std::ssize(values) / n);
    for (Index j = 0; j < own.cols(); ++j) {
        std::copy_n(&values[j * n + traits.partition.offset], traits.size, own.col(j).begin());
    }
    return own;
}

std::vector<std::array<Index, 2>> read_bonds(const Arguments& arguments) {
    std::vector<std::array<Index, 2>> bonds;
    std::istringstream list(arguments.text("bonds").value_or("") + ',');
    for (char dash = 0, comma = 0; list >> std::ws, !list.eof();) {
        auto& [first, second] = bonds.emplace_back();
        if (!(list >> first >> dash >> second >> comma) || dash != '-' || comma != ',') {
            arguments.refuse("bonds", "pairs of atoms, counted from 0, such as 0-1,1-4");
        }
    }
    return bonds;
}

}  // namespace

Options with_guess_options(Options others) {
    using enum Option::Resume;
    others.insert(others.end(),
                  {{"v0", "FILE", "Guesses at the unstable directions, one after another.", fixed},
                   {"bonds", "I-J,...", "Costly gradients: the bonds that form and break.", fixed},
                   {"hessian0", "FILE", "Costly gradients: a guess at the start's Hessian.", fixed},
                   {"coordinates", "KIND",
                    "Costly gradients of atoms: auto, cartesian or internal.", fixed}});
    return others;
}

void read_guesses(const Arguments& arguments, const Traits& traits, SearchOptions& options,
                  const Notice& notice) {
    if (const auto file = arguments.path("v0")) {
        options.v0 = read_vectors(*file, traits, notice);
    }
    if (const auto file = arguments.path("hessian0")) {
        options.hessian0 = read_vectors(*file, traits, notice);
    }
    if (arguments.has("bonds")) {
        options.bonds = read_bonds(arguments);
    }
    // Internal coordinates bring their own metric, so one that is named keeps them away.
    constexpr std::array kinds{Coordinates::automatic, Coordinates::cartesian,
                               Coordinates::internal};
    options.coordinates =
        kinds.at(arguments.choice("coordinates", {"auto", "cartesian", "internal"})
                     .value_or(arguments.text("precond") == "auto" ? 0 : 1));
}

}  // namespace phisd::host
