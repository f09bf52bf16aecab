#include "app/branch_files.hpp"

#include <fmt/format.h>
#include <phisd/core/measures.hpp>

#include "app/states.hpp"

namespace phisd::host {
namespace {

Vector in_whole_box(Vector x, const Traits& traits) {
    fill_box(traits, x);
    return x;
}

Json id_or_null(const std::optional<Index>& id) { return id ? Json(*id) : Json(); }

}  // namespace

BranchFiles::BranchFiles(Run& run, const Family& family, const BranchOptions& options,
                         const Diagram& diagram)
    : run_(run),
      traits_(run.problem().traits()),
      options_(options),
      diagram_(diagram),
      own_files_(diagram.points.size()) {
    // Such a file may hold the energy or the cell, so it is from the problem at the point's value.
    try {
        for (std::size_t id = 0;
             run.folder() != nullptr && traits_.has_state_file && id < own_files_.size(); ++id) {
            const BranchPoint& point = diagram.points[id];
            own_files_[id] = OwnFiles(run, *family.problem(point.value), point.x);
        }
    } catch (const Error& error) {  // It must not cost the user the other files.
        run.front_end().notice(error.what());
    }
}

void BranchFiles::add_state(Json& json, const std::string& stem, const Vector& x,
                            const std::optional<double>& energy, double cell_volume) const {
    add_energy(json, energy, traits_);
    if (traits_.grid && energy) {
        json["energy_integral"] = *energy * cell_volume;
    }
    Space space(run_.problem());
    json["rms"] = space.norm(x) / std::sqrt(static_cast<double>(x.size()));
    const auto [least, greatest] = std::ranges::minmax(x);
    json["min"] = least;
    json["max"] = greatest;
    json["file"] = run_.folder() != nullptr ? Json(stem + ".npy") : Json();
    if ((traits_.grid ? traits_.grid->box_size() : traits_.size) <= most_unknowns_in_json) {
        json["x"] = in_whole_box(x, traits_);
    }
}

Json BranchFiles::point_entry(Index id) const {
    const BranchPoint& point = diagram_.points[id];
    Json json{{"id", id},
              {"branch", point.branch},
              {"value", point.value},
              {"index", point.index},
              {"zero_modes", point.zero_modes},
              {"residual", point.residual}};
    add_eigenvalues(json, point.eigenvalues, point.imaginary_parts, traits_);
    if (traits_.grid) {
        json["unresolved"] =
            is_unresolved(run_.problem(), point.x, point.residual, point.eigenvalues);
    }
    add_multipliers(json, point.multipliers, traits_);
    add_state(json, fmt::format("points/{}", id), point.x, point.energy, point.cell_volume);
    own_files_[id].name_in(json, fmt::format("points/{}.", id));
    return json;
}

Json BranchFiles::event_entry(Index id) const {
    const BranchEvent& event = diagram_.events[id];
    Json json{{"id", id},
              {"kind", to_string(event.kind)},
              {"value", event.value},
              {"multiplicity", event.multiplicity},
              {"branch", event.branch},
              {"after", event.after},
              {"index_before", event.index_before},
              {"index_after", event.index_after}};
    if (event.kind == BranchEvent::Kind::hopf) {
        json["frequency"] = event.frequency;
    }
    add_state(json, fmt::format("events/{}", id), event.x, event.energy, event.cell_volume);
    return json;
}

Json BranchFiles::branch_entry(Index id) const {
    const Branch& branch = diagram_.branches[id];
    return {{"id", id},
            {"from_event", id_or_null(branch.from_event)},
            {"to_event", id_or_null(branch.to_event)},
            {"end", to_string(branch.end)},
            {"message", branch.message}};
}

Json BranchFiles::json() const {
    const auto list = [&](std::size_t count, Json (BranchFiles::*entry)(Index) const) {
        Json entries = Json::array();
        for (std::size_t id = 0; id < count; ++id) {
            entries.push_back((this->*entry)(static_cast<Index>(id)));
        }
        return entries;
    };
    Json json = status_json(diagram_.status, diagram_.message);
    json["parameter"] = run_.arguments().text("vary").value_or("");
    json["from"] = options_.from;
    json["to"] = options_.to;
    json["at"] = options_.at;
    json["reached"] = std::ranges::count(diagram_.branches, Branch::End::reached, &Branch::end) > 0;
    json["points"] = list(diagram_.points.size(), &BranchFiles::point_entry);
    json["events"] = list(diagram_.events.size(), &BranchFiles::event_entry);
    json["branches"] = list(diagram_.branches.size(), &BranchFiles::branch_entry);
    json["seconds"] = diagram_.seconds;
    json["counts"] = counts_json(diagram_.counts);
    add_layout(json, traits_);
    return json;
}

void BranchFiles::add_states(OutputFolder& folder) const {
    const Shape shape = state_shape(traits_);
    for (std::size_t id = 0; id < diagram_.points.size(); ++id) {
        const Vector x = in_whole_box(diagram_.points[id].x, traits_);
        folder.add(fmt::format("points/{}.npy", id), shape, x);
        own_files_[id].add_to(folder, fmt::format("points/{}.", id));
    }
    for (std::size_t id = 0; id < diagram_.events.size(); ++id) {
        const Vector x = in_whole_box(diagram_.events[id].x, traits_);
        folder.add(fmt::format("events/{}.npy", id), shape, x);
    }
    add_mask_file(folder, traits_);
}

}  // namespace phisd::host
