// The command `path`.
#include "app/path.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/point_table.hpp"
#include "cli/terminal.hpp"
#include "cli/transition_table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// "0-1-2, 3".
std::string list_pieces(const Path& path) {
    std::vector<std::string> pieces;
    for (Index i = 0; i < std::min(std::ssize(path.pieces), most_rows_shown); ++i) {
        pieces.push_back(fmt::format("{}", fmt::join(path.pieces[i], "-")));
    }
    return fmt::format("{}{}", fmt::join(pieces, ", "),
                       pieces.size() < path.pieces.size() ? ", ..." : "");
}

std::string path_summary(const PathOutcome& outcome, const Traits& traits) {
    const Path& path = outcome.path;
    std::string text = fmt::format("{}: {}\n", to_string(path.status), printable(path.message));
    if (path.pieces.size() > 1) {
        text += fmt::format("  ends      {}\n", fmt::join(path.ends, " and "));
        text += fmt::format("  pieces    {}\n", list_pieces(path));
    }
    text += fmt::format("  searches  {} in {:.3g} s, with {} gradients\n", path.searches,
                        path.seconds, path.counts.gradients);
    if (!path.failures.empty()) {
        text += fmt::format("  failed    {}\n", list_counts(path.failures));
    }
    const Index points = std::ssize(path.points);
    if (points > 0) {
        text += fmt::format("\n{:>7} {:>11} {}\n", "point", "arc length", point_heading(traits));
    }
    for (Index id = 0; id < std::min(points, most_rows_shown); ++id) {
        const bool on_chain = id < std::ssize(path.arc_lengths);
        text += fmt::format(
            "{:>7} {:>11} {}\n", id, on_chain ? fmt::format("{:.5g}", path.arc_lengths[id]) : "-",
            point_row(path.points[id], outcome.json["points"][id].value("unresolved", false),
                      traits));
    }
    return text + rows_left_out(points) + transition_table(outcome.json["transitions"]);
}

int path_command(const Arguments& arguments) {
    Terminal terminal;
    Run run(path_kind(), {arguments}, terminal);
    const PathOutcome outcome = run_path(run);
    return conclude(run, outcome, path_summary(outcome, run.problem().traits()));
}

const Registration path_registration({
    .name = "path",
    .summary = "Find the minima and saddles that join two states, with barriers and rates.",
    .options = path_kind().options,
    .examples = R"(  phisd-host path --problem muller_brown -P bump=0 --x0 -0.56,1.44 --x1 0.62,0.03
  phisd-host path --problem allen_cahn --x0 -1 --x1 1 --temperature 1 --out switch --report
  phisd-host path --problem spins
)",
    .run = path_command,
});

}  // namespace
}  // namespace phisd::host
