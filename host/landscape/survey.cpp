#include "landscape/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "files/text.hpp"
#include "run/start.hpp"

namespace phisd::host {
namespace {

/// Of all the runs, or of those that ended at no critical point.
std::map<std::string, Index> count_statuses(const Survey& survey, bool failures_only) {
    std::map<std::string, Index> counts;
    for (const Survey::Run& run : survey.runs) {
        if (!failures_only || !run.end) {
            ++counts[std::string(to_string(run.status))];
        }
    }
    return counts;
}

}  // namespace

SurveyVerdict judge_survey(const Survey& survey, Index starts) {
    if (std::ssize(survey.runs) < starts) {
        return {Status::interrupted,
                fmt::format("interrupted after {} of {} searches", survey.runs.size(), starts)};
    }
    std::map<Status, Index> counts;
    for (const Survey::Run& run : survey.runs) {
        ++counts[run.status];
    }
    if (const auto good = counts.find(Status::converged); good != counts.end()) {
        return {Status::converged,
                fmt::format("{} of {} searches converged", good->second, starts)};
    }
    const Status usual =
        std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
    const auto example = std::ranges::find(survey.runs, usual, &Survey::Run::status);
    return {usual, fmt::format("none of {} searches converged; from start {}: {}", starts,
                               example - survey.runs.begin(), example->message)};
}

Json survey_json(const Survey& survey, const SurveyVerdict& verdict, Problem& problem,
                 const OutputFolder* folder) {
    Json points = Json::array();
    for (const Survey::End& end : survey.ends) {
        Json point = point_json(std::ssize(points), end.point, problem, folder);
        point["status"] = to_string(end.status);
        point["count"] = end.count;
        points.push_back(std::move(point));
    }
    Json runs = Json::array();
    for (const Survey::Run& run : survey.runs) {
        runs.push_back({{"status", to_string(run.status)},
                        {"point", run.end ? Json(*run.end) : Json()},
                        {"steps", run.steps},
                        {"residual", run.residual}});
        if (run.status != Status::converged) {
            runs.back()["message"] = run.message;
        }
    }
    Json json = status_json(verdict.status, verdict.message);
    json["points"] = std::move(points);
    json["searches"] = survey.runs.size();
    json["statuses"] = count_statuses(survey, false);
    json["failures"] = count_statuses(survey, true);
    json["runs"] = std::move(runs);
    json["seconds"] = survey.seconds;
    json["counts"] = counts_json(survey.counts);
    json["unknowns"] = problem.traits().partition.total;
    json["shape"] = state_shape(problem.traits());
    return json;
}

std::string survey_summary(const Survey& survey, const SurveyVerdict& verdict,
                           const Traits& traits) {
    constexpr std::string_view columns = "{:>7} {:>7}  {:<12}{}\n";
    std::string text = fmt::format("{}: {}, in {:.3g} s\n\n", to_string(verdict.status),
                                   printable(verdict.message), survey.seconds);
    text += fmt::format(columns, "point", "count", "status", point_heading(traits));
    for (Index id = 0; id < std::min(std::ssize(survey.ends), most_rows_shown); ++id) {
        const Survey::End& end = survey.ends[id];
        text += fmt::format(columns, id, end.count, to_string(end.status),
                            point_row(end.point, traits));
    }
    text += rows_left_out(std::ssize(survey.ends));
    for (const auto& [status, count] : count_statuses(survey, true)) {
        text += fmt::format("{:>7} {:>7}  {}\n", "-", count, status);
    }
    return text;
}

std::string survey_csv(const Survey& survey) {
    std::string text = "start,status,point,steps,residual\n";
    for (Index start = 0; const Survey::Run& run : survey.runs) {
        text += fmt::format("{},{},{},{},{}\n", start++, to_string(run.status),
                            run.end ? std::to_string(*run.end) : "", run.steps,
                            std::isnan(run.residual) ? "" : fmt::format("{}", run.residual));
    }
    return text;
}

}  // namespace phisd::host
