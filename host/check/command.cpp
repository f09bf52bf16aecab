// The command `check`.
#include <fmt/format.h>
#include <phisd/loader/plugin.hpp>
#include <phisd/loader/search_path.hpp>

#include <nlohmann/json.hpp>

#include "check/suite.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "files/text.hpp"
#include "run/json.hpp"
#include "run/machine.hpp"
#include "run/start.hpp"

namespace phisd::host {
namespace {

using check::Verdict;

struct Examination {
    std::string problem;
    Index unknowns = 0;
    check::Findings findings;
};

loader::Plugin named_plugin(const std::string& name) {
    return loader::Plugin(loader::find_plugin(name, loader::search_path()));
}

/// Checks the metric on the problem, or without one the problem itself.
Examination examine(const Arguments& arguments, const loader::Plugin& problem_plugin,
                    loader::Settings problem_settings, const loader::Plugin* metric_plugin,
                    const loader::Settings& metric_settings) {
    const loader::Environment environment{
        .notice = [](const std::string& plugin, const std::string& text) {
            console::notice(plugin + ": " + text);
        }};
    const std::filesystem::path start = arguments.path("x0").value_or("");
    const loader::Parameter* reader = problem_plugin.descriptor().start_parameter(start);
    if (reader != nullptr) {
        problem_settings[reader->name] = start.string();
    }
    const auto problem = problem_plugin.make_problem(problem_settings, environment);
    std::optional<Vector> x0;
    if (arguments.has("x0") && reader == nullptr) {
        x0 = read_start(arguments.values.at("x0"), problem->traits());
    }
    const check::Specimen specimen(*problem, x0, arguments.seed().value_or(0));
    Examination result{problem->traits().name, problem->size()};
    if (metric_plugin != nullptr) {
        const auto metric = metric_plugin->make_metric(*problem, metric_settings, environment);
        const auto twin = metric_plugin->make_metric(*problem, metric_settings, environment);
        check::check_metric(specimen, *metric, *twin, result.findings);
    } else {
        const auto twin = problem_plugin.make_problem(problem_settings, environment);
        check::check_problem(specimen, *twin, result.findings);
        check::check_structure(specimen, result.findings);
    }
    return result;
}

/// On the first that the metric accepts: a grid with every derivative, then a cluster of atoms.
Examination examine_on_default(const Arguments& arguments, const loader::Plugin& metric) {
    loader::Settings settings = arguments.parameters("precond");
    settings.merge(arguments.parameters("problem"));  // With no problem named, -P can only mean it.
    static_cast<void>(metric.complete(settings));
    try {
        return examine(arguments, named_plugin("allen_cahn"), {{"n", "12"}}, &metric, settings);
    } catch (const BadInput& refusal) {
        try {
            return examine(arguments, named_plugin("atoms"), {{"n", "13"}}, &metric, settings);
        } catch (const BadInput&) {
            throw BadInput(
                fmt::format("{} (on allen_cahn; choose another with --problem)", refusal.what()));
        }
    }
}

Examination examine_plugin(const Arguments& arguments, const loader::Plugin& plugin) {
    const loader::Settings settings = arguments.parameters("problem");
    if (plugin.descriptor().kind == loader::Kind::problem) {
        if (arguments.has("problem") || !arguments.parameters("precond").empty()) {
            throw BadInput(
                fmt::format("{} is a problem: set its parameters with -P, and leave out "
                            "--problem and -M, which are for checking a metric",
                            plugin.descriptor().name));
        }
        return examine(arguments, plugin, settings, nullptr, {});
    }
    if (const auto problem = arguments.text("problem")) {
        return examine(arguments, named_plugin(*problem), settings, &plugin,
                       arguments.parameters("precond"));
    }
    return examine_on_default(arguments, plugin);
}

const char* verdict_word(Verdict verdict) {
    return std::array{"passed", "failed", "skipped"}.at(static_cast<std::size_t>(verdict));
}

std::string examination_summary(const loader::Descriptor& plugin, const Examination& result) {
    const check::Findings& findings = result.findings;
    const std::string subject = plugin.kind == loader::Kind::problem
                                    ? "problem " + plugin.name
                                    : fmt::format("metric {} on {}", plugin.name, result.problem);
    return fmt::format("{}, {} unknowns: {} passed, {} failed, {} skipped", subject,
                       result.unknowns, findings.count(Verdict::passed),
                       findings.count(Verdict::failed), findings.count(Verdict::skipped));
}

Json examination_json(const loader::Descriptor& plugin, const Examination& result,
                      Verdict overall) {
    Json checks = Json::array();
    for (const check::Finding& finding : result.findings.all()) {
        Json entry{{"name", finding.name},
                   {"status", verdict_word(finding.verdict)},
                   {"message", finding.message},
                   {"entry", finding.entry}};
        if (finding.worst) {
            entry["value"] = finding.worst->value;
            entry["expected"] = finding.worst->expected;
            entry["tolerance"] = finding.worst->tolerance;
        }
        checks.push_back(std::move(entry));
    }
    return {{"format_version", json_format_version},
            {"status", verdict_word(overall)},
            {"message", examination_summary(plugin, result)},
            {"plugin", plugin.name},
            {"kind", plugin.kind == loader::Kind::problem ? "problem" : "metric"},
            {"problem", result.problem},
            {"unknowns", result.unknowns},
            {"checks", checks}};
}

std::string examination_text(const loader::Descriptor& plugin, const Examination& result) {
    std::string text;
    for (const check::Finding& finding : result.findings.all()) {
        text += fmt::format(
            "{:<8} {:<12} {}\n",
            finding.verdict == Verdict::failed ? "FAILED" : verdict_word(finding.verdict),
            finding.name, printable(finding.message));
    }
    return text + printable(examination_summary(plugin, result)) + '\n';
}

int run_check(const Arguments& arguments) {
    limit_library_threads(1);
    console::hold();
    const loader::Plugin plugin = named_plugin(arguments.operand);
    const Examination result = examine_plugin(arguments, plugin);
    const bool failed = result.findings.count(Verdict::failed) > 0;
    console::print(console::json()
                       ? dump(examination_json(plugin.descriptor(), result,
                                               failed ? Verdict::failed : Verdict::passed))
                       : examination_text(plugin.descriptor(), result));
    return failed ? exit_code(Status::plugin_error) : 0;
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
     .run = run_check});

}  // namespace
}  // namespace phisd::host
