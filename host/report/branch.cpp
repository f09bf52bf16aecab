#include "report/branch.hpp"

#include "report/page.hpp"

namespace phisd::report {

namespace {

/// What the diagram may show upwards, for each point and event. Mirror images have one energy and
/// one norm, so the last of these weighs the unknowns unevenly.
Json diagram_heights(const Json& entry, In x, const Traits& traits) {
    const char* energy = traits.grid && !traits.grid->is_lattice ? "energy_integral" : "energy";
    const auto count = static_cast<double>(x.size());
    double sum = 0;
    double weights = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        const double weight = std::exp(-8 * static_cast<double>(i) / count);
        sum += weight * x[i];
        weights += weight;
    }
    return {{"energy", entry[energy]},
            {"rms", entry["rms"]},
            {"min", entry["min"]},
            {"max", entry["max"]},
            {"weighted", sum / weights}};
}

}  // namespace

std::string branch_page(Problem& problem, const Diagram& diagram, std::string_view json) {
    const Traits& traits = problem.traits();
    Json record = Json::parse(json);
    std::vector<Subject> subjects;
    Json points = Json::array();
    for (const BranchPoint& point : diagram.points) {
        Json facts = facts_of(point, point.index, Status::converged);
        facts["value"] = point.value;
        facts["branch"] = point.branch;
        facts["heights"] = diagram_heights(record["points"][points.size()], point.x, traits);
        points.push_back(std::move(facts));
        subjects.push_back({point.x, {}});
    }
    for (std::size_t id = 0; const BranchEvent& event : diagram.events) {
        Json& entry = record["events"][id++];
        entry["heights"] = diagram_heights(entry, event.x, traits);
        if (std::ssize(event.x) > most_printed_unknowns) {
            entry.erase("x");
        }
    }
    // A map of the energy would hold for one value of the parameter alone.
    const bool is_drawn = traits.grid || traits.has_atoms || traits.size > most_printed_unknowns;
    Json data = page_data("follow", problem,
                          std::span(subjects).first(is_drawn ? subjects.size() : 0), {}, json);
    if (!is_drawn) {
        data["view"] = nullptr;
    }
    data["points"] = std::move(points);
    for (const char* key : {"events", "branches", "parameter", "from", "to", "at"}) {
        data[key] = std::move(record[key]);
    }
    return page_with(data);
}

}  // namespace phisd::report
