#include "app/landscape.hpp"

#include <fmt/format.h>

#include "app/graphviz.hpp"
#include "app/points.hpp"
#include "app/states.hpp"
#include "report/report.hpp"

namespace phisd::host {
namespace {

LandscapeOptions landscape_options(Run& run) {
    const Arguments& arguments = run.arguments();
    LandscapeOptions options{.search = run.options(),
                             .max_energy = arguments.real("max-energy"),
                             .keep_snapshot = run.folder() != nullptr,
                             .cancelled = [&run] { return run.front_end().cancelled(); }};
    options.max_points = arguments.integer("max-points", 1).value_or(options.max_points);
    options.max_searches = arguments.integer("max-searches").value_or(options.max_searches);
    return options;
}

Landscape explore_or_resume(Run& run, const LandscapeOptions& options) {
    WorkQueue& queue = run.queue();
    const LandscapeObserver observer = [&](const LandscapeProgress& progress) {
        run.front_end().show_landscape(progress);
        // Until there is a point, the driver or the metric may still refuse the input.
        if (progress.points > 0) {
            run.settle_index(progress.index);
            run.checkpoint(progress.snapshot);
        }
        return !run.front_end().cancelled();
    };
    if (const Snapshot* snapshot = run.resumed()) {
        return resume_landscape(queue, *snapshot, options, observer);
    }
    return explore_landscape(queue, run.start(), options, observer);
}

/// The problem's name and the parameters that the user gave it.
std::string problem_title(Run& run) {
    std::string title = run.problem().traits().name;
    for (const auto& [key, text] : run.arguments().parameters("problem")) {
        title += fmt::format("  {}={}", key, text);
    }
    return title;
}

template <class T>
Json both_sides(const std::optional<T>& first, const std::optional<T>& second) {
    return Json::array({first ? Json(*first) : Json(), second ? Json(*second) : Json()});
}

Json transition_json(const Transition& transition, const Traits& traits) {
    const auto& [saddle, minima, barriers] = transition;
    Json json{{"saddle", saddle}};
    json["minima"] = both_sides(minima[0], minima[1]);
    json["barriers"] = both_sides(barriers[0], barriers[1]);
    if (traits.grid) {
        json["barrier_integrals"] =
            both_sides(shown_energy(barriers[0], traits), shown_energy(barriers[1], traits));
    }
    return json;
}

Json landscape_json(const Landscape& landscape, Run& run) {
    const Traits& traits = run.problem().traits();
    Json points = Json::array();
    for (const CriticalPoint& point : landscape.points) {
        points.push_back(point_json(std::ssize(points), point, run));
    }
    Json edges = Json::array();
    for (const Edge& edge : landscape.edges) {
        edges.push_back({{"from", edge.from}, {"to", edge.to}, {"kind", to_string(edge.kind)}});
    }
    Json transitions = Json::array();
    for (const Transition& transition : landscape.transitions) {
        transitions.push_back(transition_json(transition, traits));
    }
    Json json = status_json(landscape.status, landscape.message);
    json["index"] = landscape.index;
    json["points"] = std::move(points);
    json["edges"] = std::move(edges);
    json["transitions"] = std::move(transitions);
    json["searches"] = landscape.searches;
    json["failed_searches"] = failed_searches(landscape);
    json["failures"] = landscape.failures;
    json["seconds"] = landscape.seconds;
    json["counts"] = counts_json(landscape.counts);
    add_layout(json, traits);
    return json;
}

void refuse_classic(const Arguments& given) {
    if (given.choice("method", {"adaptive", "classic"}) == 1) {
        given.refuse("method",
                     "adaptive in a landscape, where no one step size suits all searches");
    }
}

}  // namespace

Index failed_searches(const Landscape& landscape) {
    Index total = 0;
    for (const auto& [reason, count] : landscape.failures) {
        total += count;
    }
    return total;
}

RunKind landscape_kind() {
    return {"landscape", RunKind::Threads::across_searches,
            run_options({
                {"max-points", "N", "Stop when there would be more points (default 1000)."},
                {"max-searches", "N", "Stop after this many searches (default 100000)."},
                {"max-energy", "E", "Leave out points whose `energy` is higher.",
                 Option::Resume::fixed},
            }),
            refuse_classic};
}

LandscapeOutcome run_landscape(Run& run) {
    const LandscapeOptions options = landscape_options(run);
    guard_points(run);
    Landscape landscape = explore_or_resume(run, options);
    run.settle_index(landscape.index);

    Problem& problem = run.problem();
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const CriticalPoint& point : landscape.points) {
            add_point_files(folder, id++, point, run);
        }
        add_mask_file(folder, problem.traits());
        folder.add("landscape.dot", landscape_dot(landscape, problem.traits(), problem_title(run)));
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::landscape_page(problem, landscape, dump(json)));
        }
    };
    Json document = landscape_json(landscape, run);
    notice_unresolved(run, document["points"]);
    Outcome outcome = finish(run, landscape.status, std::move(document),
                             {.json_name = "landscape.json",
                              .snapshot = landscape.snapshot ? &*landscape.snapshot : nullptr,
                              .add_files = add_files});
    for (CriticalPoint& point : landscape.points) {
        fill_box(problem.traits(), point.x);
        fill_box(problem.traits(), point.modes);
    }
    return {std::move(outcome), std::move(landscape)};
}

}  // namespace phisd::host
