#include "app/guesses.hpp"

#include <fmt/format.h>

#include <sstream>

#include "app/states.hpp"

namespace phisd::host {
namespace {

Columns read_vectors(const std::filesystem::path& file, const Traits& traits) {
    const Index n = traits.partition.total;
    Array array = read_array(file, {.columns = n});
    put_components_last(traits, array, array.shape.size() > state_shape(traits).size());
    const Vector values = drop_outside(traits, std::move(array));
    if (std::ssize(values) % n != 0) {
        throw BadInput(fmt::format("{} has {} values; give one or more vectors of {}, as {} has",
                                   file.string(), values.size(), n, traits.name));
    }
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
    others.insert(
        others.end(),
        {{"v0", "FILE", "Guesses at the unstable directions, one after another.", fixed},
         {"bonds", "I-J,...", "Dear gradients: the bonds that form and break.", fixed},
         {"hessian0", "FILE", "Dear gradients: a guess at the start's Hessian.", fixed},
         {"coordinates", "KIND", "Dear gradients of atoms: auto, cartesian or internal.", fixed}});
    return others;
}

void read_guesses(const Arguments& arguments, const Traits& traits, SearchOptions& options) {
    if (const auto file = arguments.path("v0")) {
        options.v0 = read_vectors(*file, traits);
    }
    if (const auto file = arguments.path("hessian0")) {
        options.hessian0 = read_vectors(*file, traits);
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
