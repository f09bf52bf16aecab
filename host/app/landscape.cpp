#include "app/landscape.hpp"

#include <fmt/format.h>

#include "app/earlier_files.hpp"
#include "app/graphml.hpp"
#include "app/graphviz.hpp"
#include "app/masses.hpp"
#include "app/pathsample.hpp"
#include "app/points.hpp"
#include "app/states.hpp"
#include "app/transitions.hpp"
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
    options.effort = arguments.real("effort").value_or(options.effort);
    if (options.effort < 0) {
        arguments.refuse("effort", "at least 0");
    }
    options.symmetry = !arguments.flag("no-symmetry");
    options.up_to_symmetry = arguments.flag("up-to-symmetry");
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

Json limit_json(Landscape::Limit limit) {
    return limit == Landscape::Limit::none     ? Json()
           : limit == Landscape::Limit::points ? Json("max_points")
                                               : Json("max_searches");
}

void add_evidence(Json& json, const Evidence& evidence) {
    json["index_sum"] = evidence.index_sum;
    json["expected_index_sum"] =
        evidence.expected_index_sum ? Json(*evidence.expected_index_sum) : Json();
    json["discoveries"] = evidence.discoveries;
    json["found_once"] = evidence.found_once;
}

Json landscape_json(const Landscape& landscape, Run& run, const Vector& masses) {
    const Traits& traits = run.problem().traits();
    Json points = Json::array();
    for (const CriticalPoint& point : landscape.points) {
        Json entry = point_json(std::ssize(points), point, run);
        entry["class"] = point.symmetry_class;
        entry["multiplicity"] = point.multiplicity;
        points.push_back(std::move(entry));
    }
    Json edges = Json::array();
    for (const Edge& edge : landscape.edges) {
        edges.push_back({{"from", edge.from}, {"to", edge.to}, {"kind", to_string(edge.kind)}});
    }
    Json json = status_json(landscape.status, landscape.message);
    json["index"] = landscape.index;
    json["points"] = std::move(points);
    json["edges"] = std::move(edges);
    json["transitions"] = transitions_json(run, landscape.points, landscape.transitions, masses);
    json["limit"] = limit_json(landscape.limit);
    json["group_order"] = landscape.group_order;
    add_evidence(json, landscape.evidence);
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
                {"max-points", "N", "List no more points, and stop at that (default 1000)."},
                {"max-searches", "N", "Stop after this many searches (default 100000)."},
                {"max-energy", "E", "Leave out points whose `energy` is higher.",
                 Option::Resume::fixed},
                {"effort", "E",
                 "How many searches start at random, in units of the usual (default 1)."},
                {"up-to-symmetry", "", "List one point of each class, and not all its images."},
                {"no-symmetry", "", "Neither look for the problem's symmetries nor use them.",
                 Option::Resume::fixed},
                temperature_option(),
                masses_option(Option::Resume::adjustable),
            }),
            refuse_classic};
}

LandscapeOutcome run_landscape(Run& run) {
    const LandscapeOptions options = landscape_options(run);
    guard_points(run, landscape_exports);
    check_temperature(run);
    const bool weighs = run.arguments().has("temperature") || run.arguments().has("masses");
    const Vector masses = weighs ? masses_of(run) : Vector();
    Landscape landscape = explore_or_resume(run, options);
    run.settle_index(landscape.index);

    Problem& problem = run.problem();
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const CriticalPoint& point : landscape.points) {
            add_point_files(folder, id++, point, run);
        }
        add_mask_file(folder, problem.traits());
        folder.add("landscape.dot", landscape_dot(landscape, problem.traits(), problem_title(run)));
        folder.add("landscape.graphml", landscape_graphml(landscape, problem.traits()));
        if (problem.traits().has_energy && landscape.status != Status::plugin_error) {
            const PathsampleFiles files =
                pathsample_files(landscape, problem, options.up_to_symmetry);
            folder.add("min.data", files.minima);
            folder.add("ts.data", files.transitions);
        }
        if (run.arguments().flag("report")) {
            const report::Descents descents =
                report::trace_for_page(run.queue().local(), landscape, options.cancelled);
            folder.add("report.html",
                       report::landscape_page(problem, landscape, dump(json), descents));
        }
    };
    Json document = landscape_json(landscape, run, masses);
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
