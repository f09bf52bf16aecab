// The default command: one search.
#include <phisd/core/search.hpp>

#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "files/grid.hpp"
#include "mpi/slices.hpp"
#include "report/report.hpp"
#include "run/finish.hpp"
#include "run/machine.hpp"
#include "run/start.hpp"
#include "search/text.hpp"

namespace phisd::host {
namespace {

/// `path` receives the states passed through, if a report can draw them.
Result search_or_resume(Run& run, const Pair& pair, Vector& path) {
    Problem& problem = *pair.problem;
    Plan plan = run.plan(problem);
    plan.options.keep_snapshot = run.keeps_files();
    const bool keep_path = run.arguments().flag("report") &&
                           problem.traits().partition.total <= report::most_path_unknowns;
    const Observer observer = [&](const Progress& progress) {
        show_step(progress.record);
        if (keep_path) {
            path.insert(path.end(), progress.x.begin(), progress.x.end());
        }
        // Until a step has been made, the driver or the metric may still refuse the input.
        if (progress.record.step > 0) {
            console::release();
            run.checkpoint(progress.snapshot);
        }
        return !interrupt_requested();
    };
    if (const auto& snapshot = run.resumed()) {
        return resume(problem, *pair.metric, *snapshot, plan.options, observer);
    }
    const Vector start = run.start(problem);
    if (const auto file = run.folder() != nullptr ? own_state_file(problem, start) : std::nullopt) {
        run.folder()->guard("x." + file->suffix);
    }
    return search(problem, *pair.metric, start, plan.options, observer);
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

int run_search(const Arguments& given) {
    Run run(given, Run::Threads::within_search);
    const Pair pair = run.make_pair();
    const Traits& traits = pair.problem->traits();
    if (run.arguments().flag("vti") && !traits.grid) {
        throw BadInput("--vti needs a problem on a grid, and " + traits.name + " has none");
    }
    Vector path;
    const Result result = search_or_resume(run, pair, path);
    if (result.status == Status::plugin_error && traits.partition.ranks > 1) {
        throw PluginError(result.message);  // The other ranks may still be searching.
    }
    const Vector shown =
        traits.partition.total <= most_unknowns_in_json ? ranks::join_slices(result.x) : Vector();
    Json document = result_json(result, traits, shown);
    std::optional<StateFile> own;
    if (run.folder() != nullptr) {
        own = own_state_file(*pair.problem, result.x);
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
                           report::search_page(*pair.problem, result, dump(json), path));
            }
        } catch (const PluginError& error) {  // It must not cost the user the other files.
            console::error(error.what());
        }
    };
    return finish(run, std::move(document),
                  {.status = result.status,
                   .summary = search_summary(result, traits, shown),
                   .snapshot = result.snapshot ? &*result.snapshot : nullptr,
                   .states = {result.x, result.modes.view()},
                   .add_files = add_files});
}

const Registration search_registration({
    .name = "search",
    .summary = "Find a saddle point of an energy and verify its Morse index.",
    .options = run_options({{"vti", "", "Add x.vti, for ParaView, to --out."}}),
    .examples = R"(  phisd-host --problem allen_cahn.so --precond cholmod_shift.so
  phisd-host --problem formula -P energy="(x^2-1)^2 + y^2" --x0 -0.8,0.3
  phisd-host --problem lane_emden -P n=64 --out coarse
  phisd-host --problem lane_emden -P n=255 --x0 coarse/x.npy --out fine --report
  phisd-host --resume fine --tol 1e-8
)",
    .run = run_search,
});

}  // namespace
}  // namespace phisd::host
