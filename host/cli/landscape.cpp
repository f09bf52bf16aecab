// The command `landscape`.
#include "app/landscape.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/point_table.hpp"
#include "cli/terminal.hpp"
#include "cli/transition_table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// "2:1, 1:4, 0:4".
std::string index_census(const Landscape& landscape) {
    std::map<Index, Index, std::greater<>> counts;
    Index degenerate = 0;
    for (const CriticalPoint& point : landscape.points) {
        ++(point.degenerate ? degenerate : counts[point.index]);
    }
    std::string text;
    for (const auto& [index, count] : counts) {
        text += fmt::format("{}{}:{}", text.empty() ? "" : ", ", index, count);
    }
    if (degenerate > 0) {
        text += fmt::format("{}degenerate:{}", text.empty() ? "" : ", ", degenerate);
    }
    return text;
}

/// The limit that was met says more than the status `max_iter`.
std::string ending_name(const LandscapeOutcome& outcome) {
    return outcome.json[outcome.json["limit"].is_null() ? "status" : "limit"].get<std::string>();
}

std::string evidence_lines(const Landscape& landscape) {
    const Evidence& evidence = landscape.evidence;
    const std::vector<Index>& found = evidence.discoveries;
    const auto by_quarter = [&](Index quarters) {
        return std::ranges::upper_bound(found, landscape.searches * quarters / 4) - found.begin();
    };
    std::string text;
    if (landscape.group_order > 1) {
        text += fmt::format("  classes   {}, under a group of {}\n",
                            landscape.points.back().symmetry_class + 1, landscape.group_order);
    }
    text += fmt::format("  index sum {}{}\n", evidence.index_sum,
                        evidence.expected_index_sum
                            ? fmt::format(", expected {}", *evidence.expected_index_sum)
                            : "");
    return text +
           fmt::format(
               "  found     {}, {}, {}, {} classes by each quarter of the searches; {} only once\n",
               by_quarter(1), by_quarter(2), by_quarter(3), by_quarter(4), evidence.found_once);
}

std::string landscape_summary(const LandscapeOutcome& outcome, const Traits& traits) {
    const Landscape& landscape = outcome.landscape;
    const Index points = std::ssize(landscape.points);
    std::string text = fmt::format("{}: {}\n", ending_name(outcome), printable(landscape.message));
    text += fmt::format("  points    {}{}\n", points,
                        points > 0 ? " (index:count " + index_census(landscape) + ')' : "");
    text += points > 0 ? evidence_lines(landscape) : "";
    text += fmt::format("  edges     {}\n", landscape.edges.size());
    text += fmt::format("  searches  {} in {:.3g} s\n", landscape.searches, landscape.seconds);
    text += fmt::format("  failed    {}{}\n", failed_searches(landscape),
                        landscape.failures.empty() ? "" : ": " + list_counts(landscape.failures));
    if (points > 0) {
        text += fmt::format("\n{:>7} {}\n", "point", point_heading(traits));
    }
    for (Index id = 0; id < std::min(points, most_rows_shown); ++id) {
        text +=
            fmt::format("{:>7} {}\n", id,
                        point_row(landscape.points[id],
                                  outcome.json["points"][id].value("unresolved", false), traits));
    }
    text += rows_left_out(points);
    const Json& transitions = outcome.json["transitions"];
    return text + (traits.non_gradient ? orbit_table(transitions) : transition_table(transitions));
}

int landscape_command(const Arguments& arguments) {
    Terminal terminal;
    Run run(landscape_kind(), {arguments}, terminal);
    const LandscapeOutcome outcome = run_landscape(run);
    return conclude(run, outcome, landscape_summary(outcome, run.problem().traits()));
}

const Registration landscape_registration({
    .name = "landscape",
    .summary = "Find the critical points of an energy up to --index, and join them.",
    .options = landscape_kind().options,
    .examples = R"(  phisd-host landscape --problem muller_brown -P bump=0 --index 1 --x0 0.15,0.25
  phisd-host landscape --problem butterfly -P c=2 --index 2 --x0 0.1,0.1 --out map --report
  phisd-host landscape --problem lane_emden -P n=31 --index 4 --up-to-symmetry
  phisd-host landscape --problem atoms -P n=13 --index 1 --max-points 50 --out cluster
  phisd-host --resume cluster --max-points 200
)",
    .run = landscape_command,
});

}  // namespace
}  // namespace phisd::host
