#include "report/report.hpp"

#include "report/page.hpp"
#include "report/sampling.hpp"

#include <algorithm>

namespace phisd::report {

namespace {

constexpr Index most_history_records = 2000;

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

std::string landscape_page(Problem& problem, const Landscape& landscape, std::string_view json,
                           const Descents& descents) {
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
    const Json listed = Json::parse(json).value("transitions", Json::array());
    for (std::size_t i = 0; i < std::min(listed.size(), transitions.size()); ++i) {
        transitions[i].update(listed[i]);  // With any rates.
    }
    // The contours make room for the descents as for a search's path, but those are drawn apart.
    Json data = page_data("landscape", problem, subjects, states_on(descents), json);
    if (data["view"].contains("path")) {
        data["view"]["path"] = Json::array();
    }
    data["descents"] = descents_json(descents);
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
