#include "app/check.hpp"

#include <fmt/format.h>
#include <phisd/loader/search_path.hpp>

#include "app/plugins.hpp"
#include "app/start.hpp"
#include "app/start_routing.hpp"
#include "check/suite.hpp"

namespace phisd::host {
namespace {

using check::Verdict;

struct Examination {
    std::string problem;
    Index unknowns = 0;
    check::Findings findings;
};

loader::Plugin named_plugin(const Request& request, const std::string& name) {
    return loader::Plugin(loader::find_plugin(name, loader::search_path(request.bundled_plugins)));
}

/// Checks the metric on the problem, or without one the problem itself.
Examination examine(const Arguments& arguments, const Notice& notice,
                    const loader::Plugin& problem_plugin, loader::Settings problem_settings,
                    const loader::Plugin* metric_plugin, const loader::Settings& metric_settings) {
    const loader::Environment environment{
        .notice = [&](const std::string& plugin, const std::string& text) {
            notice(plugin + ": " + text);
        }};
    const std::filesystem::path start = arguments.path("x0").value_or("");
    const loader::Parameter* reader =
        arguments.has("x0")
            ? start_reader(problem_plugin, problem_settings, arguments.values.at("x0"))
            : nullptr;
    if (reader != nullptr) {
        problem_settings[reader->name] = start.string();
    }
    const auto problem = problem_plugin.make_problem(problem_settings, environment);
    std::optional<Vector> x0;
    if (arguments.has("x0") && reader == nullptr) {
        x0 = read_start(arguments.values.at("x0"), problem->traits(), notice);
    }
    const check::ProblemUnderTest tested(*problem, x0, arguments.seed().value_or(0));
    Examination result{problem->traits().name, problem->size()};
    if (metric_plugin != nullptr) {
        const auto metric = metric_plugin->make_metric(*problem, metric_settings, environment);
        const auto twin = metric_plugin->make_metric(*problem, metric_settings, environment);
        check::check_metric(tested, *metric, *twin, result.findings);
    } else {
        const auto twin = problem_plugin.make_problem(problem_settings, environment);
        check::check_problem(tested, *twin, result.findings);
        check::check_structure(tested, result.findings);
    }
    return result;
}

/// On the first that the metric accepts: a grid with every derivative, then a cluster of atoms.
Examination examine_on_default(const Request& request, const Notice& notice,
                               const loader::Plugin& metric) {
    const Arguments& arguments = request.arguments;
    loader::Settings settings = arguments.parameters("precond");
    settings.merge(arguments.parameters("problem"));  // With no problem named, -P can only mean it.
    static_cast<void>(metric.complete(settings));
    try {
        return examine(arguments, notice, named_plugin(request, "allen_cahn"), {{"n", "12"}},
                       &metric, settings);
    } catch (const BadInput& refusal) {
        try {
            return examine(arguments, notice, named_plugin(request, "atoms"), {{"n", "13"}},
                           &metric, settings);
        } catch (const BadInput&) {
            throw BadInput(
                fmt::format("{} (on allen_cahn; choose another with --problem)", refusal.what()));
        }
    }
}

Examination examine_plugin(const Request& request, const Notice& notice,
                           const loader::Plugin& plugin) {
    const Arguments& arguments = request.arguments;
    const loader::Settings settings = arguments.parameters("problem");
    if (plugin.descriptor().kind == loader::Kind::problem) {
        if (arguments.has("problem") || !arguments.parameters("precond").empty()) {
            throw BadInput(
                fmt::format("{} is a problem: set its parameters with -P, and leave out "
                            "--problem and -M, which are for checking a metric",
                            plugin.descriptor().name));
        }
        return examine(arguments, notice, plugin, settings, nullptr, {});
    }
    if (const auto problem = arguments.text("problem")) {
        return examine(arguments, notice, named_plugin(request, *problem), settings, &plugin,
                       arguments.parameters("precond"));
    }
    return examine_on_default(request, notice, plugin);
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

Json examination_json(const loader::Descriptor& plugin, const Examination& result) {
    const Verdict overall =
        result.findings.count(Verdict::failed) > 0 ? Verdict::failed : Verdict::passed;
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
            {"kind", kind_word(plugin.kind)},
            {"problem", result.problem},
            {"unknowns", result.unknowns},
            {"checks", checks}};
}

}  // namespace

Json run_check(const Request& request, const Notice& notice) {
    const loader::Plugin plugin = named_plugin(request, request.arguments.operand);
    return examination_json(plugin.descriptor(), examine_plugin(request, notice, plugin));
}

}  // namespace phisd::host
