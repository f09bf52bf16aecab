#include "app/starts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/points.hpp"
#include "app/start_routing.hpp"
#include "app/states.hpp"
#include "files/text.hpp"
#include "report/report.hpp"

namespace phisd::host {
namespace {

/// Whether the array is one state or a list of them, each flat, on its grid, or by atoms.
bool holds_states(const Shape& shape, const Traits& traits) {
    std::vector<Shape> layouts{{traits.size}, state_shape(traits)};
    if (traits.has_atoms) {
        layouts.push_back({traits.size / 3, 3});
    }
    const Shape row(shape.begin() + (shape.empty() ? 0 : 1), shape.end());
    return std::ranges::count(layouts, shape) > 0 || std::ranges::count(layouts, row) > 0 ||
           (traits.size == 1 && row.empty());
}

Columns read_starts(const Argument& file, const Traits& traits, const Notice& notice) {
    Array array = read_array(file.path(), {.columns = traits.size, .grid = grid_of(traits)});
    put_components_last(traits, array, array.shape.size() > state_shape(traits).size());
    if (array.values.empty() || !holds_states(array.shape, traits)) {
        throw BadInput(fmt::format("{} has {} values, but needs a row of {} for each start of {}",
                                   file.text, format_shape(array.shape), traits.size, traits.name));
    }
    show_notices(array.notices, notice);
    Columns starts;
    starts.rows = traits.size;
    starts.values = drop_outside(traits, std::move(array));
    return starts;
}

Survey survey_or_resume(Run& run, const Columns& starts) {
    const Searcher searcher = [&](Pair& pair, In start) {
        const auto goes_on = [&](const auto& /*progress*/) { return !run.front_end().cancelled(); };
        Plan plan = run.plan(*pair.problem);
        plan.options.check_observer = goes_on;
        return search(*pair.problem, *pair.metric, start, plan.options, goes_on);
    };
    const SurveyObserver observer = [&](const SurveyProgress& progress) {
        run.front_end().show_survey(progress, starts.cols());
        if (progress.searches > 0) {
            run.checkpoint(progress.snapshot);
        }
        return !run.front_end().cancelled();
    };
    SearchOptions options = run.options();
    options.keep_snapshot = run.folder() != nullptr;
    return survey_starts(run.queue(), starts.view(), searcher, options, observer, run.resumed());
}

struct SurveyVerdict {
    Status status = Status::converged;
    std::string message;
};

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

Json survey_json(const Survey& survey, const SurveyVerdict& verdict, Run& run) {
    const Problem& problem = run.problem();
    Json points = Json::array();
    for (const Survey::End& end : survey.ends) {
        Json point = point_json(std::ssize(points), end.point, run);
        point["status"] = to_string(end.status);
        point["count"] = end.count;
        points.push_back(std::move(point));
    }
    Json runs = Json::array();
    for (const Survey::Run& each : survey.runs) {
        runs.push_back({{"status", to_string(each.status)},
                        {"point", each.end ? Json(*each.end) : Json()},
                        {"steps", each.steps},
                        {"residual", each.residual}});
        if (each.status != Status::converged) {
            runs.back()["message"] = each.message;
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
    add_layout(json, problem.traits());
    return json;
}

/// A row for each start.
std::string survey_csv(const Survey& survey) {
    std::string text = "start,status,point,steps,residual\n";
    for (Index start = 0; const Survey::Run& run : survey.runs) {
        text +=
            fmt::format("{},{},{},{},{}\n", start++, to_string(run.status),
                        run.end ? std::to_string(*run.end) : "", run.steps, csv_cell(run.residual));
    }
    return text;
}

void refuse_x0(const Arguments& given) {
    if (given.has("x0") && given.values.at("x0").from_flag) {
        throw BadInput("--x0 and --starts both say where to start; leave one out");
    }
}

}  // namespace

std::map<std::string, Index> count_statuses(const Survey& survey, bool failures_only) {
    std::map<std::string, Index> counts;
    for (const Survey::Run& run : survey.runs) {
        if (!failures_only || !run.end) {
            ++counts[std::string(to_string(run.status))];
        }
    }
    return counts;
}

RunKind starts_kind() {
    return {"starts", RunKind::Threads::across_searches,
            run_options({{"starts", "FILE",
                          "Search from each row or frame of the file, and count the ends.",
                          Option::Resume::fixed},
                         max_calls_option(),
                         no_coarse_option()}),
            refuse_x0};
}

StartsOutcome run_starts(Run& run) {
    guard_points(run);
    Problem& problem = run.problem();
    std::optional<Columns> frames = starts_from_plugin(run);
    const Columns starts =
        frames ? std::move(*frames)
               : read_starts(run.arguments().values.at("starts"), problem.traits(), run.notice());
    Survey survey = survey_or_resume(run, starts);
    const SurveyVerdict verdict = judge_survey(survey, starts.cols());

    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const Survey::End& end : survey.ends) {
            add_point_files(folder, id++, end.point, run);
        }
        add_mask_file(folder, problem.traits());
        folder.add("starts.csv", survey_csv(survey));
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::survey_page(problem, survey, dump(json)));
        }
    };
    Json document = survey_json(survey, verdict, run);
    notice_unresolved(run, document["points"]);
    Outcome outcome = finish(run, verdict.status, std::move(document),
                             {.json_name = "starts.json",
                              .snapshot = survey.snapshot ? &*survey.snapshot : nullptr,
                              .add_files = add_files});
    return {std::move(outcome), verdict.message, std::move(survey)};
}

}  // namespace phisd::host
