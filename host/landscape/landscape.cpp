// The command `landscape`.
#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "landscape/graph.hpp"
#include "report/report.hpp"
#include "run/machine.hpp"

#include <fmt/format.h>

namespace phisd::host {
namespace {

LandscapeOptions landscape_options(Run& run) {
    const Arguments& arguments = run.arguments();
    LandscapeOptions options{.search = run.options(),
                             .max_energy = arguments.real("max-energy"),
                             .keep_snapshot = run.folder() != nullptr,
                             .cancelled = interrupt_requested};
    options.max_points = arguments.integer("max-points", 1).value_or(options.max_points);
    options.max_searches = arguments.integer("max-searches").value_or(options.max_searches);
    return options;
}

void show_exploration(const LandscapeProgress& progress, Index batch) {
    constexpr std::string_view columns = "{:>9} {:>7} {:>7} {:>8}";
    console::progress(fmt::format(columns, "searches", "points", "failed", "waiting"),
                      fmt::format(columns, progress.searches, progress.points, progress.failures,
                                  progress.waiting),
                      console::is_milestone(batch));
}

Landscape explore_or_resume(Run& run, WorkQueue& queue, const LandscapeOptions& options) {
    Index batch = 0;
    const LandscapeObserver observer = [&](const LandscapeProgress& progress) {
        show_exploration(progress, batch++);
        // Until there is a point, the driver or the metric may still refuse the input.
        if (progress.points > 0) {
            console::release();
            run.settle_index(progress.index);
            run.checkpoint(progress.snapshot);
        }
        return !interrupt_requested();
    };
    if (const auto& snapshot = run.resumed()) {
        return resume_landscape(queue, *snapshot, options, observer);
    }
    return explore_landscape(queue, run.start(*queue.local().problem), options, observer);
}

/// The problem's name and the parameters that the user gave it.
std::string problem_title(const Run& run) {
    std::string title = run.plugin("problem").descriptor().name;
    for (const auto& [key, text] : run.arguments().parameters("problem")) {
        title += fmt::format("  {}={}", key, text);
    }
    return title;
}

int run_landscape(const Arguments& given) {
    if (given.choice("method", {"adaptive", "classic"}) == 1) {
        given.refuse("method",
                     "adaptive in a landscape, where no one step size suits all searches");
    }
    Run run(given, Run::Threads::across_searches);
    const LandscapeOptions options = landscape_options(run);
    guard_points(run);
    const auto queue = run.make_queue();
    const Landscape landscape = explore_or_resume(run, *queue, options);
    run.settle_index(landscape.index);

    Problem& problem = *queue->local().problem;
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const CriticalPoint& point : landscape.points) {
            add_point_files(folder, id++, point, problem);
        }
        folder.add("landscape.dot", landscape_dot(landscape, problem.traits(), problem_title(run)));
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::landscape_page(problem, landscape, dump(json)));
        }
    };
    return finish(run, landscape_json(landscape, problem, run.folder()),
                  {.status = landscape.status,
                   .summary = landscape_summary(landscape, problem.traits()),
                   .json_name = "landscape.json",
                   .snapshot = landscape.snapshot ? &*landscape.snapshot : nullptr,
                   .add_files = add_files});
}

const Registration landscape_registration({
    .name = "landscape",
    .summary = "Find the connected critical points of an energy, up to --index.",
    .options = run_options({
        {"max-points", "N", "Stop when there would be more points (default 1000)."},
        {"max-searches", "N", "Stop after this many searches (default 100000)."},
        {"max-energy", "E", "Leave out points whose `energy` is higher.", Option::Resume::fixed},
    }),
    .examples = R"(  phisd-host landscape --problem muller_brown -P bump=0 --index 1 --x0 0.15,0.25
  phisd-host landscape --problem butterfly -P c=2 --index 2 --x0 0.1,0.1 --out map --report
  phisd-host landscape --problem atoms -P n=13 --index 1 --max-points 50 --out cluster
  phisd-host --resume cluster --max-points 200
)",
    .run = run_landscape,
});

}  // namespace
}  // namespace phisd::host
