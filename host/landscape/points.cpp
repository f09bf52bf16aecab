#include "landscape/points.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "mpi/ranks.hpp"
#include "run/start.hpp"

namespace phisd::host {
namespace {

constexpr Index most_coordinates_shown = 4;

std::string point_file(Index id, std::string_view suffix) {
    return fmt::format("points/{}.{}", id, suffix);
}

}  // namespace

void guard_points(Run& run) {
    ranks::together([&] {
        if (const OutputFolder* folder = run.folder()) {
            folder->guard(point_file(0, "npy"));
        }
    });
}

Json point_json(Index id, const CriticalPoint& point, Problem& problem,
                const OutputFolder* folder) {
    Json json{{"id", id}, {"index", point.index}, {"zero_modes", point.zero_modes}};
    add_energy(json, point.energy, problem.traits());
    json["residual"] = point.residual;
    json["eigenvalues"] = point.eigenvalues;
    json["file"] = nullptr;
    if (folder != nullptr) {
        json["file"] = point_file(id, "npy");
        if (const auto file = own_state_file(problem, point.x)) {
            json["state_file"] = point_file(id, file->suffix);
        }
    }
    if (problem.size() <= most_unknowns_in_json) {
        json["x"] = point.x;
    }
    return json;
}

void add_point_files(OutputFolder& folder, Index id, const CriticalPoint& point, Problem& problem) {
    folder.add(point_file(id, "npy"), state_shape(problem.traits()), point.x);
    if (const auto file = own_state_file(problem, point.x)) {
        folder.add(point_file(id, file->suffix), file->bytes);
    }
}

std::optional<double> shown_energy(const std::optional<double>& energy, const Traits& traits) {
    return energy && traits.grid ? *energy * traits.grid->cell_volume() : energy;
}

std::string point_heading(const Traits& traits) {
    return fmt::format("{:>6} {:>11} {:>17} {:>10}{}", "index", "zero modes",
                       traits.grid ? "energy integral" : "energy", "residual",
                       traits.size <= most_coordinates_shown ? "  x" : "");
}

std::string point_row(const CriticalPoint& point, const Traits& traits) {
    const auto energy = shown_energy(point.energy, traits);
    std::string row = fmt::format("{:>6} {:>11} {:>17} {:>10.1e}", point.index, point.zero_modes,
                                  energy ? fmt::format("{:.10g}", *energy) : "-", point.residual);
    if (traits.size <= most_coordinates_shown) {
        row += fmt::format("  {:.7g}", fmt::join(point.x, ", "));
    }
    return row;
}

std::string list_counts(const std::map<std::string, Index>& counts) {
    std::string text;
    for (const auto& [name, count] : counts) {
        text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, name);
    }
    return text;
}

std::string rows_left_out(Index count) {
    return count <= most_rows_shown
               ? ""
               : fmt::format("  and {} more; --json and --out have all\n", count - most_rows_shown);
}

}  // namespace phisd::host
