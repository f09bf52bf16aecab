#include "app/points.hpp"

#include <fmt/format.h>

#include "app/start.hpp"
#include "mpi/ranks.hpp"

namespace phisd::host {
namespace {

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

Json point_json(Index id, const CriticalPoint& point, Run& run) {
    const Problem& problem = run.problem();
    Json json{{"id", id}, {"index", point.index}, {"zero_modes", point.zero_modes}};
    json["degenerate"] = point.degenerate;
    add_energy(json, point.energy, problem.traits());
    json["residual"] = point.residual;
    json["eigenvalues"] = point.eigenvalues;
    json["file"] = nullptr;
    if (run.folder() != nullptr) {
        json["file"] = point_file(id, "npy");
        if (const auto file = own_state_file(run, point.x)) {
            json["state_file"] = point_file(id, file->suffix);
        }
    }
    if (problem.size() <= most_unknowns_in_json) {
        json["x"] = point.x;
    }
    return json;
}

void add_point_files(OutputFolder& folder, Index id, const CriticalPoint& point, Run& run) {
    folder.add(point_file(id, "npy"), state_shape(run.problem().traits()), point.x);
    if (const auto file = own_state_file(run, point.x)) {
        folder.add(point_file(id, file->suffix), file->bytes);
    }
}

std::optional<double> shown_energy(const std::optional<double>& energy, const Traits& traits) {
    return energy && traits.grid ? *energy * traits.grid->cell_volume() : energy;
}

}  // namespace phisd::host
