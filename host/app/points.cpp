#include "app/points.hpp"

#include <fmt/format.h>
#include <phisd/core/measures.hpp>

#include "app/own_files.hpp"
#include "app/states.hpp"
#include "mpi/ranks.hpp"

namespace phisd::host {
namespace {

std::string point_file(Index id, std::string_view suffix) {
    return fmt::format("points/{}.{}", id, suffix);
}

Vector written(Vector x, const Traits& traits) {
    fill_box(traits, x);
    return x;
}

}  // namespace

void guard_points(Run& run, std::span<const char* const> others) {
    const bool masked = has_domain(run.problem().traits());
    ranks::together([&] {
        if (const OutputFolder* folder = run.folder()) {
            folder->guard(point_file(0, "npy"));
            for (const char* name : others) {
                folder->guard(name);
            }
            if (masked) {
                folder->guard("mask.npy");
            }
        }
    });
}

Json point_json(Index id, const CriticalPoint& point, Run& run) {
    Problem& problem = run.problem();
    const Traits& traits = problem.traits();
    Json json{{"id", id}, {"index", point.index}, {"zero_modes", point.zero_modes}};
    json["degenerate"] = point.degenerate;
    add_energy(json, point.energy, traits);
    json["residual"] = point.residual;
    add_eigenvalues(json, point.eigenvalues, point.imaginary_parts, traits);
    if (traits.grid) {
        json["unresolved"] = is_unresolved(problem, point.x, point.residual, point.eigenvalues);
    }
    const bool few = traits.geometry && traits.geometry->codimension() <= most_unknowns_in_json;
    add_multipliers(json, few ? lagrange_multipliers(problem, point.x) : Vector(), traits);
    json["file"] = nullptr;
    if (run.folder() != nullptr) {
        json["file"] = point_file(id, "npy");
        OwnFiles(run, problem, point.x).name_in(json, point_file(id, ""));
    }
    if ((traits.grid ? traits.grid->box_size() : traits.size) <= most_unknowns_in_json) {
        json["x"] = written(point.x, traits);
    }
    return json;
}

void add_point_files(OutputFolder& folder, Index id, const CriticalPoint& point, Run& run) {
    const Traits& traits = run.problem().traits();
    const Vector x = written(point.x, traits);
    folder.add(point_file(id, "npy"), state_shape(traits), x);
    OwnFiles(run, run.problem(), point.x).add_to(folder, point_file(id, ""));
}

void notice_unresolved(Run& run, const Json& points) {
    const auto count = std::ranges::count_if(
        points, [](const Json& point) { return point.value("unresolved", false); });
    if (count > 0) {
        run.front_end().notice(
            fmt::format("the grid does not resolve {} of the {} points, which are marked as "
                        "unresolved; see whether they persist at a higher n",
                        count, points.size()));
    }
}

std::optional<double> shown_energy(const std::optional<double>& energy, const Traits& traits) {
    return energy && traits.grid ? *energy * traits.grid->cell_volume() : energy;
}

}  // namespace phisd::host
