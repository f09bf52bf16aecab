#include "app/search.hpp"

#include <fmt/format.h>

#include <cmath>

#include "app/guesses.hpp"
#include "app/own_files.hpp"
#include "app/states.hpp"
#include "files/grid.hpp"
#include "files/text.hpp"
#include "mpi/slices.hpp"
#include "report/report.hpp"

namespace phisd::host {
namespace {

CheckObserver check_observer(Run& run) {
    return [&run](const Counts& spent) {
        run.front_end().show_check(spent);
        return !run.front_end().cancelled();
    };
}

/// Those that only some problems write.
void guard_files(Run& run, In x) {
    const OutputFolder* folder = run.folder();
    if (folder == nullptr) {
        return;
    }
    OwnFiles(run, run.problem(), x).guard(*folder, "x.");
    const Traits& traits = run.problem().traits();
    if (has_domain(traits)) {
        folder->guard("mask.npy");
    }
    if (traits.geometry && traits.geometry->has_multipliers()) {
        folder->guard("multipliers.npy");
    }
}

/// `path` receives the states passed through, if a report can draw them.
Result search_or_resume(Run& run, Vector& path) {
    Problem& problem = run.problem();
    Plan plan = run.plan(problem);
    plan.options.keep_snapshot |= run.keeps_files();
    plan.options.check_observer = check_observer(run);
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
    guard_files(run, start);
    return search(problem, run.metric(), start, plan.options, observer);
}

Json time_shares(const Seconds& seconds) {
    const auto share = [&](double part) { return seconds.total > 0 ? part / seconds.total : 0; };
    return {{"problem", share(seconds.problem)},
            {"metric", share(seconds.metric)},
            {"driver", share(seconds.driver)}};
}

/// Angular, in the problem's units, and negative if imaginary. Without masses each is 1.
Vector frequencies(const Result& result) {
    Vector found = result.squared_frequencies;
    for (std::size_t i = 0; result.squared_frequencies.empty() && i < result.eigenvalues.size();
         ++i) {
        if (std::abs(result.eigenvalues[i]) > result.eigenvalue_errors[i]) {
            found.push_back(result.eigenvalues[i]);
        }
    }
    for (double& value : found) {
        value = std::copysign(std::sqrt(std::abs(value)), value);
    }
    return found;
}

Json result_json(const Result& result, const Traits& traits) {
    Json json = status_json(result.status, result.message);
    json["index"] = result.index ? Json(*result.index) : Json();
    json["zero_modes"] = result.zero_modes;
    add_eigenvalues(json, result.eigenvalues, result.imaginary_parts, traits);
    json["eigenvalue_errors"] = result.eigenvalue_errors;
    if (traits.has_atoms && !traits.non_gradient) {
        json["frequencies"] = frequencies(result);
    }
    add_energy(json, result.energy, traits);
    json["residual"] = result.residual;
    json["noise"] = result.noise ? Json(*result.noise) : Json();
    json["steps"] = result.steps;
    json["seconds"] = result.seconds.total;
    json["time_shares"] = time_shares(result.seconds);
    json["counts"] = counts_json(result.counts);
    json["check_counts"] = counts_json(result.check_counts);
    const std::vector<Index> coarse(result.coarse_points.rbegin(), result.coarse_points.rend());
    json["coarse_shape"] = coarse.empty() ? Json() : Json(coarse);
    json["coarse_counts"] = counts_json(result.coarse_counts);
    if (traits.grid) {
        json["unresolved"] = result.unresolved;
    }
    add_multipliers(json, result.multipliers, traits);
    add_layout(json, traits);
    if (std::max(traits.partition.total, std::ssize(result.x)) <= most_unknowns_in_json) {
        json["x"] = ranks::join_slices(result.x);
        const Vector descent = ranks::join_slices(result.descent_direction);
        json["descent_direction"] = descent.empty() ? Json() : Json(descent);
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
    if (!result.descent_direction.empty()) {
        folder.add("descent_direction.npy", shape, result.descent_direction, ranks::each_slice);
    }
    if (const Index count = std::ssize(result.multipliers); count > 0) {
        const bool on_grid = traits.grid && count == traits.grid->points() && count > 1;
        folder.add("multipliers.npy",
                   on_grid ? Shape(shape.begin(), shape.end() - 1) : Shape{count},
                   result.multipliers);
    }
    add_mask_file(folder, traits);
    shape.insert(shape.begin(), result.modes.cols());
    folder.add("modes.npy", shape, result.modes.view(), ranks::each_slice);
    folder.add("history.csv", history_csv(result.history));
    if (arguments.flag("vti") && traits.grid) {
        write_vti(folder.add("x.vti"), *traits.grid, result.x, result.modes.view(),
                  ranks::each_slice);
    }
}

Option vti_option() { return {"vti", "", "Add x.vti, for ParaView, to --out."}; }

void require_grid_for_vti(Run& run) {
    const Traits& traits = run.problem().traits();
    if (run.arguments().flag("vti") && !traits.grid) {
        throw BadInput("--vti needs a problem on a grid, and " + traits.name + " has none");
    }
}

SearchOutcome finish_search(Run& run, Result result, const Vector& path) {
    const Traits& traits = run.problem().traits();
    if (result.status == Status::plugin_error && traits.partition.ranks > 1) {
        throw PluginError(result.message);  // The other ranks may still be searching.
    }
    if (result.unresolved) {
        run.front_end().notice(
            "the grid does not resolve this state; see whether it persists at a higher n");
    }
    // The problem and the report take the unknowns alone, and users the whole box.
    std::optional<Result> boxed;
    if (has_domain(traits)) {
        boxed = result;
        fill_box(traits, boxed->x);
        fill_box(traits, boxed->modes);
        fill_box_with_zeros(traits, boxed->descent_direction);
    }
    Result& written = boxed ? *boxed : result;
    Json document = result_json(written, traits);
    OwnFiles own;
    if (run.folder() != nullptr) {
        own = OwnFiles(run, run.problem(), result.x);
        document["state_file"] = nullptr;
        own.name_in(document, "x.");
    }
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        add_search_files(folder, run.arguments(), traits, written);
        own.add_to(folder, "x.");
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
                              .states = {result.x, result.modes.view(), result.descent_direction},
                              .add_files = add_files});
    return {std::move(outcome), std::move(written)};
}

}  // namespace

RunKind search_kind() {
    return {"search", RunKind::Threads::within_search,
            run_options(with_guess_options(
                {vti_option(),
                 max_calls_option(),
                 {"no-check", "", "Skip the index check, and end as unverified."},
                 no_coarse_option()}))};
}

SearchOutcome run_search(Run& run) {
    require_grid_for_vti(run);
    Vector path;
    Result result = search_or_resume(run, path);
    return finish_search(run, std::move(result), path);
}

RunKind verify_kind() {
    Options options = run_options({vti_option(), max_calls_option()});
    std::erase_if(options, [](const Option& option) {
        constexpr std::array of_steps{"max-iter", "refresh", "eta",    "tau",
                                      "sweeps",   "bound",   "method", "checkpoint-every"};
        return std::ranges::count(of_steps, option.name) > 0;
    });
    const std::map<std::string, std::string> helps{
        {"index", "The Morse index expected. Default: any."},
        {"x0", "The point: .npy, text, atoms or numbers."},
        {"tol", "The most that the residual may be. Default: any."}};
    for (Option& option : options) {
        option.help = helps.contains(option.name) ? helps.at(option.name) : option.help;
    }
    return {"verify", RunKind::Threads::within_search, std::move(options), nullptr, false};
}

SearchOutcome run_verify(Run& run) {
    require_grid_for_vti(run);
    const SearchOptions& given = run.options();
    const VerifyOptions options{given.index, run.arguments().positive("tol"), given.seed,
                                given.max_calls, check_observer(run)};
    const Vector x = run.start();
    guard_files(run, x);
    return finish_search(run, verify(run.problem(), run.metric(), x, options), {});
}

}  // namespace phisd::host
