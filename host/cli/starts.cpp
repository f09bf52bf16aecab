// The command that --starts selects.
#include "app/starts.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/point_table.hpp"
#include "cli/terminal.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

std::string survey_summary(const StartsOutcome& outcome, const Traits& traits) {
    const Survey& survey = outcome.survey;
    constexpr std::string_view columns = "{:>7} {:>7}  {:<12}{}\n";
    std::string text = fmt::format("{}: {}, in {:.3g} s\n\n", to_string(outcome.status),
                                   printable(outcome.message), survey.seconds);
    text += fmt::format(columns, "point", "count", "status", point_heading(traits));
    for (Index id = 0; id < std::min(std::ssize(survey.ends), most_rows_shown); ++id) {
        const Survey::End& end = survey.ends[id];
        text += fmt::format(
            columns, id, end.count, to_string(end.status),
            point_row(end.point, outcome.json["points"][id].value("unresolved", false), traits));
    }
    text += rows_left_out(std::ssize(survey.ends));
    for (const auto& [status, count] : count_statuses(survey, true)) {
        text += fmt::format("{:>7} {:>7}  {}\n", "-", count, status);
    }
    return text;
}

int starts_command(const Arguments& arguments) {
    Terminal terminal;
    Run run(starts_kind(), {arguments}, terminal);
    const StartsOutcome outcome = run_starts(run);
    return conclude(run, outcome, survey_summary(outcome, run.problem().traits()));
}

const Registration starts_registration({
    .name = "starts",
    .summary = "Search from many starts, and count the searches that end at each point.",
    .options = starts_kind().options,
    .examples = "  phisd-host --problem muller_brown --starts starts.txt --threads 4\n",
    .selected_by = "starts",
    .run = starts_command,
});

}  // namespace
}  // namespace phisd::host
