// The command `check`.
#include "app/check.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/process.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

std::string check_text(const Json& result) {
    std::string text;
    for (const Json& finding : result["checks"]) {
        const std::string status = finding.value("status", "");
        text += fmt::format("{:<8} {:<12} {}\n", status == "failed" ? "FAILED" : status,
                            finding.value("name", ""), printable(finding.value("message", "")));
    }
    return text + printable(result.value("message", "")) + '\n';
}

int check_command(const Arguments& arguments) {
    limit_library_threads(1);
    console::hold();
    const Json result = run_check({arguments}, console::notice);
    console::print(console::json() ? dump(result) : check_text(result));
    return result["status"] == "failed" ? exit_code(Status::plugin_error) : 0;
}

const Registration check_registration(
    {.name = "check",
     .summary = "Test a plugin's derivatives, or its metric, and name the worst entry.",
     .operand = "PLUGIN",
     .options = {{"problem", "PLUGIN",
                  "The problem to check a metric on. Default: a small bundled one."},
                 problem_parameter_option(),
                 precond_parameter_option(),
                 {"x0", "START",
                  "Check at this point and near it. Default: near the problem's start."},
                 {"seed", "N", "Chooses the points. Default 0."}},
     .examples = "  phisd-host check ./my_energy.so -P n=100\n"
                 "  phisd-host check ./my_metric.so --problem lane_emden -P n=32\n",
     .run = check_command});

}  // namespace
}  // namespace phisd::host
