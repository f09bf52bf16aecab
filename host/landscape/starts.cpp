// A search from each row of --starts.
#include <fmt/format.h>
#include <phisd/core/search.hpp>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "landscape/survey.hpp"
#include "report/report.hpp"
#include "run/machine.hpp"
#include "run/start.hpp"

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

Columns read_starts(const Argument& file, const Traits& traits) {
    Array array = read_array(file.path(), {.columns = traits.size});
    if (array.values.empty() || !holds_states(array.shape, traits)) {
        throw BadInput(fmt::format("{} has {} values, but needs a row of {} for each start of {}",
                                   file.text, format_shape(array.shape), traits.size, traits.name));
    }
    Columns starts;
    starts.rows = traits.size;
    starts.values = std::move(array.values);
    return starts;
}

Survey survey_or_resume(Run& run, WorkQueue& queue, const Columns& starts) {
    const Searcher searcher = [&](Pair& pair, In start) {
        const Plan plan = run.plan(*pair.problem);
        return search(*pair.problem, *pair.metric, start, plan.options,
                      [](const Progress& /*progress*/) { return !interrupt_requested(); });
    };
    Index batch = 0;
    const SurveyObserver observer = [&](const SurveyProgress& progress) {
        constexpr std::string_view columns = "{:>9} {:>9} {:>7}";
        console::progress(fmt::format(columns, "searches", "of", "points"),
                          fmt::format(columns, progress.searches, starts.cols(), progress.ends),
                          console::is_milestone(batch++));
        if (progress.searches > 0) {
            run.checkpoint(progress.snapshot);
        }
        return !interrupt_requested();
    };
    SearchOptions options = run.options();
    options.keep_snapshot = run.folder() != nullptr;
    const std::optional<Snapshot>& earlier = run.resumed();
    return survey_starts(queue, starts.view(), searcher, options, observer,
                         earlier ? &*earlier : nullptr);
}

int run_starts(const Arguments& given) {
    if (given.has("x0") && given.values.at("x0").from_flag) {
        throw BadInput("--x0 and --starts both say where to start; leave one out");
    }
    Run run(given, Run::Threads::across_searches);
    guard_points(run);
    const auto queue = run.make_queue();
    Problem& problem = *queue->local().problem;
    const Columns starts = read_starts(run.arguments().values.at("starts"), problem.traits());
    const Survey survey = survey_or_resume(run, *queue, starts);
    const SurveyVerdict verdict = judge_survey(survey, starts.cols());

    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const Survey::End& end : survey.ends) {
            add_point_files(folder, id++, end.point, problem);
        }
        folder.add("starts.csv", survey_csv(survey));
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::survey_page(problem, survey, dump(json)));
        }
    };
    return finish(run, survey_json(survey, verdict, problem, run.folder()),
                  {.status = verdict.status,
                   .summary = survey_summary(survey, verdict, problem.traits()),
                   .json_name = "starts.json",
                   .snapshot = survey.snapshot ? &*survey.snapshot : nullptr,
                   .add_files = add_files});
}

const Registration starts_registration({
    .name = "starts",
    .summary = "Search from many starts, and count the searches that end at each point.",
    .options = run_options({{"starts", "FILE",
                             "Search from each row of a text or .npy file, and count the ends.",
                             Option::Resume::fixed}}),
    .examples = "  phisd-host --problem muller_brown --starts starts.txt --threads 4\n",
    .selected_by = "starts",
    .run = run_starts,
});

}  // namespace
}  // namespace phisd::host
