#include "app/path_ends.hpp"

#include <fmt/format.h>

#include "app/start.hpp"
#include "app/start_routing.hpp"

namespace phisd::host {
namespace {

/// In lengths: how far a cell or a fixed atom may differ between two files, by their rounding.
constexpr double file_rounding = 1e-4;

std::optional<Vector> uniform_end(Run& run, const std::string& key,
                                  const std::optional<Array>& array) {
    const Traits& traits = run.problem().traits();
    const auto given = run.arguments().values.find(key);
    const bool listed = given != run.arguments().values.end() && !is_start_file(given->second);
    if (!traits.grid || (!array && !listed)) {
        return std::nullopt;
    }
    const Expected expected{.values = traits.grid->components(), .grid = grid_of(traits)};
    const Array list = array ? Array() : listed_array(given->second, expected);
    const Vector& values = array ? array->values : list.values;
    if (std::ssize(values) != expected.values) {
        return std::nullopt;
    }
    show_notices(list.notices, run.notice());
    Vector x(traits.size);
    for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] = values[i % values.size()];
    }
    return x;
}

/// What sets two sets of atoms apart, other than where the free ones are; or nothing.
std::string unlike_atoms(const Atoms& a, const Atoms& b, double length) {
    const auto near = [&](double p, double q) { return std::abs(p - q) <= file_rounding * length; };
    if (a.species != b.species) {
        return "other species, or lists them in another order";
    }
    if (a.periodic != b.periodic || (std::ranges::any_of(a.periodic, std::identity()) &&
                                     !std::ranges::equal(a.cell, b.cell, near))) {
        return "another cell";
    }
    for (std::size_t i = 0; i < a.positions.size(); ++i) {
        if (a.fixed != b.fixed || (a.fixed[i / 3] != 0 && !near(a.positions[i], b.positions[i]))) {
            return "other fixed atoms, or holds them elsewhere";
        }
    }
    return "";
}

/// A file in the problem's own format is read by another instance of it.
Vector end_from_plugin(Run& run, const loader::Parameter& reader, const Argument& x1, In first) {
    Problem& problem = run.problem();
    const Pair other = run.make_pair({{reader.name, x1.text}});
    if (other.problem->size() != problem.size()) {
        throw BadInput(fmt::format("{} has {} unknowns, but the first end has {}", x1.text,
                                   other.problem->size(), problem.size()));
    }
    Vector x(problem.size());
    other.problem->start(run.options().seed, x);
    if (problem.traits().has_atoms) {
        const std::string difference =
            unlike_atoms(problem.atoms(first), other.problem->atoms(x), problem.length());
        if (!difference.empty()) {
            throw BadInput(
                fmt::format("{} does not match the first end: it has {}", x1.text, difference));
        }
    } else if (auto states = loader::read_states(problem, x1.path(), 1)) {
        return std::move(states->values);  // Only the problem can compare the two files.
    }
    return x;
}

}  // namespace

Vector read_first_end(Run& run, const std::optional<Array>& array) {
    std::optional<Vector> uniform = uniform_end(run, "x0", array);
    return uniform ? std::move(*uniform) : run.start();
}

Vector read_second_end(Run& run, const std::optional<Array>& array, In first) {
    const Traits& traits = run.problem().traits();
    const Notice& notice = run.notice();
    if (std::optional<Vector> uniform = uniform_end(run, "x1", array)) {
        return std::move(*uniform);
    }
    if (array) {
        return has_own_shape(traits) ? start_from(*array, "x1", traits, notice) : array->values;
    }
    if (!run.arguments().has("x1")) {
        return {};
    }
    const Argument& x1 = run.arguments().values.at("x1");
    const loader::Plugin* plugin = run.plugin("problem");
    const loader::Parameter* reader =
        plugin != nullptr
            ? start_reader(*plugin, run.arguments().parameters("problem"), x1, &traits)
            : nullptr;
    return reader != nullptr ? end_from_plugin(run, *reader, x1, first)
                             : read_start(x1, traits, notice);
}

}  // namespace phisd::host
