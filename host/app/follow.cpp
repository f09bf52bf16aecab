#include "app/follow.hpp"

#include <fmt/format.h>

#include "app/branch_files.hpp"
#include "app/family.hpp"
#include "app/points.hpp"
#include "app/states.hpp"
#include "files/text.hpp"
#include "mpi/ranks.hpp"
#include "report/branch.hpp"

namespace phisd::host {
namespace {

void refuse_for_branch(const Arguments& given) {
    if (ranks::count() > 1) {
        throw BadInput(fmt::format(
            "follow runs in one process, not in {}: start it without the launcher, and use "
            "--threads",
            ranks::count()));
    }
    if (given.choice("method", {"adaptive", "classic"}) == 1) {
        given.refuse("method", "adaptive for a branch");
    }
}

Vector wanted_values(const Arguments& arguments) {
    Vector values;
    if (const auto text = arguments.text("at")) {
        for (const std::string_view word : split(*text, ',')) {
            const std::optional<double> number = parse_finite(trim(word));
            if (!number) {
                arguments.refuse("at", "one or more numbers, separated by commas");
            }
            values.push_back(*number);
        }
    }
    return values;
}

BranchOptions branch_options(Run& run) {
    const Arguments& arguments = run.arguments();
    const std::optional<double> to = arguments.real("to");
    if (!arguments.has("vary") || !to) {
        throw BadInput("follow needs a parameter and its last value: give --vary NAME --to VALUE");
    }
    BranchOptions options{.search = run.options(),
                          .from = present_value(run),
                          .to = *to,
                          .back_to = arguments.real("back-to"),
                          .at = wanted_values(arguments),
                          .switch_branches = arguments.flag("switch"),
                          .keep_snapshot = run.keeps_files(),
                          .cancelled = [&run] { return run.front_end().cancelled(); }};
    options.max_points = arguments.integer("max-points", 1).value_or(options.max_points);
    return options;
}

void show_branch_progress(Run& run, const Diagram& diagram) {
    if (diagram.points.empty()) {
        return;
    }
    constexpr std::string_view columns = "{:>7} {:>7} {:>15} {:>6} {:>7}";
    const BranchPoint& last = diagram.points.back();
    run.front_end().show_row(
        fmt::format(columns, "points", "branch", "value", "index", "events"),
        fmt::format(columns, diagram.points.size(), last.branch, fmt::format("{:.9g}", last.value),
                    last.index, diagram.events.size()));
}

}  // namespace

RunKind follow_kind() {
    using enum Option::Resume;
    Options options = run_options({
        {"vary", "NAME", "The problem's real parameter that changes, from its value in -P.", fixed},
        {"to", "VALUE", "Its last value.", fixed},
        {"back-to", "VALUE", "How far a branch may turn back. Default: to the first value.", fixed},
        {"at", "V,W,...", "Put a point wherever a branch passes these values.", fixed},
        {"switch", "", "Also follow the branches that leave each branch point."},
        {"max-points", "N", "Stop at this many points (default 5000)."},
        no_coarse_option(),
    });
    std::erase_if(options, [](const Option& option) {
        constexpr std::array of_classic{"eta", "tau", "sweeps", "bound"};
        return std::ranges::count(of_classic, option.name) > 0;
    });
    const std::map<std::string, std::string> helps{
        {"index", "At the start. Default: any at a critical point; else the problem's, or 0."},
        {"max-iter", "The most steps of the first search. Default: 1000."},
        {"method", "adaptive."}};
    for (Option& option : options) {
        option.help = helps.contains(option.name) ? helps.at(option.name) : option.help;
    }
    return {.command = "follow",
            .threads = RunKind::Threads::within_search,
            .options = std::move(options),
            .check = refuse_for_branch,
            .defaults_index = false};
}

FollowOutcome run_follow(Run& run) {
    const BranchOptions options = branch_options(run);
    const Family family = make_family(run);
    constexpr std::array own_files{"branch.json", "events/0.npy"};
    guard_points(run, own_files);
    const BranchObserver observer = [&](const BranchProgress& progress) {
        show_branch_progress(run, progress.diagram);
        run.checkpoint(progress.snapshot);
        return !run.front_end().cancelled();
    };
    const bool needs_start = run.resumed() == nullptr || !has_begun_branch(*run.resumed());
    Diagram diagram = follow_branch(family, needs_start ? run.start() : Vector(), options, observer,
                                    run.resumed());

    BranchFiles files(run, family, options, diagram);
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        files.add_states(folder);
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::branch_page(run.problem(), diagram, dump(json)));
        }
    };
    Json document = files.json();
    notice_unresolved(run, document["points"]);
    Outcome outcome = finish(run, diagram.status, std::move(document),
                             {.json_name = "branch.json",
                              .snapshot = diagram.snapshot ? &*diagram.snapshot : nullptr,
                              .add_files = add_files});
    for (BranchPoint& point : diagram.points) {
        fill_box(run.problem().traits(), point.x);
    }
    for (BranchEvent& event : diagram.events) {
        fill_box(run.problem().traits(), event.x);
    }
    return {std::move(outcome), std::move(diagram)};
}

}  // namespace phisd::host
