#include "app/search.hpp"

#include <fmt/format.h>

#include "app/start.hpp"
#include "files/grid.hpp"
#include "files/text.hpp"
#include "mpi/slices.hpp"
#include "report/report.hpp"

namespace phisd::host {
namespace {

/// `path` receives the states passed through, if a report can draw them.
Result search_or_resume(Run& run, Vector& path) {
    Problem& problem = run.problem();
    Plan plan = run.plan(problem);
    plan.options.keep_snapshot |= run.keeps_files();
    const bool keep_path = run.arguments().flag("report") &&
                           problem.traits().partition.total <= report::most_path_unknowns;
    const Observer observer = [&](const Progress& progress) {
        run.front_end().show_step(progress, problem.traits());
        if (keep_path) {
            path.insert(path.end(), progress.x.begin(), progress.x.end());
        }
        // Until a step has been made, the driver or the metric may still refuse the input.
        if (progress.record.step > 0) {
            run.checkpoint(progress.snapshot);
        }
        return !run.front_end().cancelled();
    };
    if (const Snapshot* snapshot = run.resumed()) {
        return resume(problem, run.metric(), *snapshot, plan.options, observer);
    }
    const Vector start = run.start();
    if (const auto file = run.folder() != nullptr ? own_state_file(run, start) : std::nullopt) {
        run.folder()->guard("x." + file->suffix);
    }
    return search(problem, run.metric(), start, plan.options, observer);
}

Json time_shares(const Seconds& seconds) {
    const auto share = [&](double part) { return seconds.total > 0 ? part / seconds.total : 0; };
    return {{"problem", share(seconds.problem)},
            {"metric", share(seconds.metric)},
            {"driver", share(seconds.driver)}};
}

/// `shown_x` is the whole state, if it is short enough to be included.
Json result_json(const Result& result, const Traits& traits, const Vector& shown_x) {
    Json json = status_json(result.status, result.message);
    json["index"] = result.index ? Json(*result.index) : Json();
    json["zero_modes"] = result.zero_modes;
    json["eigenvalues"] = result.eigenvalues;
    json["eigenvalue_errors"] = result.eigenvalue_errors;
    add_energy(json, result.energy, traits);
    json["residual"] = result.residual;
    json["steps"] = result.steps;
    json["seconds"] = result.seconds.total;
    json["time_shares"] = time_shares(result.seconds);
    json["counts"] = counts_json(result.counts);
    json["check_counts"] = counts_json(result.check_counts);
    json["unknowns"] = traits.partition.total;
    json["shape"] = state_shape(traits);
    if (traits.partition.total <= most_unknowns_in_json) {
        json["x"] = shown_x;
    }
    return json;
}

/// A row for each step.
std::string history_csv(const std::vector<Record>& history) {
    std::string text =
        "step,residual,step_length,trust_radius,lowest_eigenvalue,gradients,hessian_products,"
        "metric_solves,metric_builds\n";
    for (const auto& [step, residual, length, radius, eigenvalue, counts] : history) {
        text +=
            fmt::format("{},{},{},{},{},{},{},{},{}\n", step, csv_cell(residual), csv_cell(length),
                        csv_cell(radius), csv_cell(eigenvalue), counts.gradients,
                        counts.hessian_products, counts.metric_solves, counts.metric_builds);
    }
    return text;
}

void add_search_files(OutputFolder& folder, const Arguments& arguments, const Traits& traits,
                      const Result& result) {
    Shape shape = state_shape(traits);
    folder.add("x.npy", shape, result.x, ranks::each_slice);
    shape.insert(shape.begin(), result.modes.cols());
    folder.add("modes.npy", shape, result.modes.view(), ranks::each_slice);
    folder.add("history.csv", history_csv(result.history));
    if (arguments.flag("vti") && traits.grid) {
        write_vti(folder.add("x.vti"), *traits.grid, result.x, result.modes.view(),
                  ranks::each_slice);
    }
}

}  // namespace

RunKind search_kind() {
    return {"search", RunKind::Threads::within_search,
            run_options({{"vti", "", "Add x.vti, for ParaView, to --out."}})};
}

SearchOutcome run_search(Run& run) {
    const Traits& traits = run.problem().traits();
    if (run.arguments().flag("vti") && !traits.grid) {
        throw BadInput("--vti needs a problem on a grid, and " + traits.name + " has none");
    }
    Vector path;
    Result result = search_or_resume(run, path);
    if (result.status == Status::plugin_error && traits.partition.ranks > 1) {
        throw PluginError(result.message);  // The other ranks may still be searching.
    }
    const Vector shown =
        traits.partition.total <= most_unknowns_in_json ? ranks::join_slices(result.x) : Vector();
    Json document = result_json(result, traits, shown);
    std::optional<StateFile> own;
    if (run.folder() != nullptr) {
        own = own_state_file(run, result.x);
        document["state_file"] = own ? Json("x." + own->suffix) : Json();
    }
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        add_search_files(folder, run.arguments(), traits, result);
        if (own) {
            folder.add("x." + own->suffix, own->bytes);
        }
        try {
            if (run.arguments().flag("report")) {
                folder.add("report.html",
                           report::search_page(run.problem(), result, dump(json), path));
            }
        } catch (const PluginError& error) {  // It must not cost the user the other files.
            run.front_end().warn(error.what());
        }
    };
    Outcome outcome = finish(run, result.status, std::move(document),
                             {.snapshot = result.snapshot ? &*result.snapshot : nullptr,
                              .states = {result.x, result.modes.view()},
                              .add_files = add_files});
    return {std::move(outcome), std::move(result)};
}

}  // namespace phisd::host
