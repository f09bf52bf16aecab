#include "report/report.hpp"

#include "report/assets.hpp"
#include "report/sampling.hpp"
#include "report/view.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace phisd::report {

namespace {

constexpr Index most_history_records = 2000;
/// Up to this many unknowns are also printed in full.
constexpr Index most_printed_unknowns = 12;

template <class T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

/// A `Result` or a `CriticalPoint`.
template <class Point>
Json facts_of(const Point& point, std::optional<Index> index, Status status) {
    Json facts{{"index", or_null(index)},       {"undecided", status == Status::degenerate},
               {"zeroModes", point.zero_modes}, {"energy", or_null(point.energy)},
               {"residual", point.residual},    {"eigenvalues", point.eigenvalues}};
    if (std::ssize(point.x) <= most_printed_unknowns) {
        facts["x"] = point.x;
    }
    return facts;
}

Json history_of(const std::vector<Record>& history) {
    Vector residuals;
    for (const Record& record : history) {
        residuals.push_back(record.residual);
    }
    Json out = Json::array();
    for (const Index i : landmarks(residuals, most_history_records)) {
        out.push_back({history[i].step, history[i].residual});
    }
    return out;
}

/// JavaScript would round a long seed.
void quote_long_integers(Json& value) {
    if (value.is_number_unsigned() && value.get<std::uint64_t>() > std::uint64_t{1} << 53) {
        value = value.dump();
    } else if (value.is_structured()) {
        std::for_each(value.begin(), value.end(), quote_long_integers);
    }
}

/// What all pages have in common.
Json page_data(const char* kind, Problem& problem, std::span<const Subject> subjects, In path,
               std::string_view json) {
    Json record = Json::parse(json);
    const bool failed = record.value("status", "") == to_string(Status::plugin_error);
    Json data = describe_view(problem, subjects, path, failed);
    const Traits& traits = problem.traits();
    data["kind"] = kind;
    data["problem"] = traits.name;
    data["unknowns"] = traits.partition.total;
    data["cellVolume"] =
        traits.grid && !traits.grid->is_lattice ? Json(traits.grid->cell_volume()) : Json();
    for (const char* key :
         {"status", "message", "seconds", "settings", "counts", "check_counts", "time_shares"}) {
        data[key] = std::move(record[key]);
    }
    data["unresolved"] = Json::array();
    const auto flag = [&](const Json& point) {
        data["unresolved"].push_back(point.value("unresolved", false));
    };
    if (record.contains("points")) {
        std::for_each(record["points"].begin(), record["points"].end(), flag);
    } else {
        flag(record);
    }
    quote_long_integers(data["settings"]);
    return data;
}

/// In JSON a '<' can only be in a string, where its escape means the same. Without one, no text
/// can end the script element or start a comment in it.
std::string page_with(const Json& data) {
    std::string page(page_before_data);
    for (const char c : data.dump(-1, ' ', false, Json::error_handler_t::replace)) {
        if (c == '<') {
            page += "\\u003c";
        } else {
            page += c;
        }
    }
    return page.append(page_after_data);
}

}  // namespace

std::string search_page(Problem& problem, const Result& result, std::string_view json, In path) {
    const Index unstable = std::min(result.index.value_or(0), result.modes.cols());
    const std::array subjects{Subject{result.x, result.modes.view().columns(0, unstable)}};
    Json data = page_data("search", problem, subjects, path, json);
    Json point = facts_of(result, result.index, result.status);
    point["errors"] = result.eigenvalue_errors;
    data["points"] = Json::array({point});
    data["steps"] = result.steps;
    data["history"] = history_of(result.history);
    return page_with(data);
}

std::string landscape_page(Problem& problem, const Landscape& landscape, std::string_view json) {
    std::vector<Subject> subjects;
    Json points = Json::array();
    for (const CriticalPoint& point : landscape.points) {
        subjects.push_back({point.x, point.modes.view()});
        points.push_back(facts_of(point, point.index,
                                  point.degenerate ? Status::degenerate : Status::converged));
    }
    Json edges = Json::array();
    for (const Edge& edge : landscape.edges) {
        edges.push_back({edge.from, edge.to, edge.kind == Edge::Kind::descent ? 1 : 0});
    }
    Json transitions = Json::array();
    for (const auto& [saddle, minima, barriers] : landscape.transitions) {
        transitions.push_back({{"saddle", saddle},
                               {"minima", {or_null(minima[0]), or_null(minima[1])}},
                               {"barriers", {or_null(barriers[0]), or_null(barriers[1])}}});
    }
    Json data = page_data("landscape", problem, subjects, {}, json);
    data["points"] = std::move(points);
    data["edges"] = std::move(edges);
    data["transitions"] = std::move(transitions);
    data["searches"] = landscape.searches;
    data["failures"] = landscape.failures;
    return page_with(data);
}

std::string survey_page(Problem& problem, const Survey& survey, std::string_view json) {
    std::vector<Subject> subjects;
    Json points = Json::array();
    for (const auto& [point, status, count] : survey.ends) {
        subjects.push_back({point.x, point.modes.view()});
        points.push_back(facts_of(point, point.index, status));
        points.back()["count"] = count;
    }
    std::map<std::string, Index> failures;
    for (const Survey::Run& run : survey.runs) {
        if (!run.end) {
            ++failures[std::string(to_string(run.status))];
        }
    }
    Json data = page_data("starts", problem, subjects, {}, json);
    data["points"] = std::move(points);
    data["edges"] = data["transitions"] = Json::array();
    data["searches"] = survey.runs.size();
    data["failures"] = failures;
    return page_with(data);
}

}  // namespace phisd::report
