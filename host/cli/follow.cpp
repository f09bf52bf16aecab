// The command `follow`.
#include "app/follow.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/point_table.hpp"
#include "cli/terminal.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// The last columns of the tables: the energy, and the state or its extremes.
struct StateColumns {
    static constexpr Index most_coordinates = 4;

    [[nodiscard]] std::string heading() const {
        return fmt::format("{:>17}  {}\n", traits.grid ? "energy integral" : "energy",
                           traits.size <= most_coordinates ? "x" : "min, max");
    }

    [[nodiscard]] std::string row(const Json& entry) const {
        const Json& energy = entry[traits.grid ? "energy_integral" : "energy"];
        const Vector shown = traits.size <= most_coordinates && entry.contains("x")
                                 ? entry["x"].get<Vector>()
                                 : Vector{entry["min"], entry["max"]};
        return fmt::format("{:>17}  {:.7g}{}\n",
                           energy.is_null() ? "-" : fmt::format("{:.10g}", energy.get<double>()),
                           fmt::join(shown, ", "),
                           entry.value("unresolved", false) ? "  unresolved" : "");
    }

    const Traits& traits;
};

std::string event_table(const FollowOutcome& outcome, const std::string& name,
                        const StateColumns& columns) {
    const std::vector<BranchEvent>& events = outcome.diagram.events;
    std::string text = fmt::format("\n{:>7} {:>7} {:>7} {:>16} {:>12} {:>9} {}", "event", "branch",
                                   "kind", name, "multiplicity", "index", columns.heading());
    for (Index id = 0; id < std::min(std::ssize(events), most_rows_shown); ++id) {
        const BranchEvent& event = events[id];
        text += fmt::format("{:>7} {:>7} {:>7} {:>16.9g} {:>12} {:>9} {}", id, event.branch,
                            to_string(event.kind), event.value, event.multiplicity,
                            fmt::format("{} to {}", event.index_before, event.index_after),
                            columns.row(outcome.json["events"][id]));
    }
    return events.empty() ? "" : text + rows_left_out(std::ssize(events));
}

std::string branch_table(const std::vector<Branch>& branches) {
    std::string text = fmt::format("\n{:>7} {:>11}  {}\n", "branch", "from event", "end");
    for (Index id = 0; id < std::min(std::ssize(branches), most_rows_shown); ++id) {
        const Branch& branch = branches[id];
        text += fmt::format("{:>7} {:>11}  {}\n", id,
                            branch.from_event ? std::to_string(*branch.from_event) : "-",
                            branch.message.empty() ? "is unfinished" : printable(branch.message));
    }
    return branches.size() < 2 ? "" : text + rows_left_out(std::ssize(branches));
}

/// The first and the last point, and those at the values that the user named.
std::string solution_table(const FollowOutcome& outcome, const std::string& name,
                           const StateColumns& columns) {
    const std::vector<BranchPoint>& points = outcome.diagram.points;
    Vector named = outcome.json["at"].get<Vector>();
    named.insert(named.end(), {outcome.json["from"], outcome.json["to"]});
    std::string text = fmt::format("\n{:>7} {:>7} {:>16} {:>6} {}", "point", "branch", name,
                                   "index", columns.heading());
    Index rows = 0;
    for (Index id = 0; id < std::ssize(points); ++id) {
        const BranchPoint& point = points[id];
        if ((std::ranges::count(named, point.value) > 0 || &point == &points.back()) &&
            rows++ < most_rows_shown) {
            text += fmt::format("{:>7} {:>7} {:>16.9g} {:>6} {}", id, point.branch, point.value,
                                point.index, columns.row(outcome.json["points"][id]));
        }
    }
    return points.empty() ? "" : text + rows_left_out(rows);
}

int follow_command(const Arguments& arguments) {
    Terminal terminal;
    Run run(follow_kind(), {arguments}, terminal);
    const FollowOutcome outcome = run_follow(run);
    const Diagram& diagram = outcome.diagram;
    const std::string name = excerpt(outcome.json["parameter"].get<std::string>(), 16);
    const StateColumns columns{run.problem().traits()};
    return conclude(run, outcome,
                    fmt::format("{}: {}\n  seconds   {:.3g}\n{}{}{}", to_string(diagram.status),
                                printable(diagram.message), diagram.seconds,
                                event_table(outcome, name, columns), branch_table(diagram.branches),
                                solution_table(outcome, name, columns)));
}

const Registration follow_registration({
    .name = "follow",
    .summary = "Follow a critical point as a parameter changes, through folds and branch points.",
    .options = follow_kind().options,
    .examples =
        R"(  phisd-host follow --problem formula -P energy="x^4/4-a*x^2/2" -P a=-1 --x0 0 --vary a --to 1 --switch
  phisd-host follow --problem field -P potential="-exp(u)*lam" -P lam=0 --vary lam --to 7 --at 5
  phisd-host follow --problem butterfly --vary c --to 2 --out diagram --report
  phisd-host --resume diagram --switch
)",
    .run = follow_command,
});

}  // namespace
}  // namespace phisd::host
