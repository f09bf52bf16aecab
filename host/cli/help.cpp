// The options that commands share, and --help.
#include <fmt/format.h>

#include "cli/command.hpp"

namespace phisd::host {
namespace {

std::string help_row(const std::string& name, const std::string& help) {
    return fmt::format("  {:<26}{}\n", name + "  ", help);
}

std::string option_row(const Option& option) {
    const char* dashes = option.name.size() == 1 ? "-" : "--";
    return help_row(dashes + option.name + ' ' + option.value, option.help);
}

std::string other_commands() {
    std::string text = "\nCommands (each has its own --help):\n";
    for (const Command& command : commands()) {
        if (command.name != "search") {
            const Option* selector = command.option(command.selected_by);
            text += selector != nullptr
                        ? option_row({selector->name, selector->value, command.summary})
                        : help_row(command.name + ' ' + command.operand, command.summary);
        }
    }
    return text;
}

}  // namespace

Option problem_parameter_option() {
    return {"P", "KEY=VALUE", "A parameter of the problem; see 'describe'.", Option::Resume::fixed};
}

Option precond_parameter_option() {
    return {"M", "KEY=VALUE", "A parameter of the metric.", Option::Resume::fixed};
}

std::vector<Option> run_options(std::vector<Option> more) {
    using enum Option::Resume;
    std::vector<Option> options{
        {"problem", "PLUGIN", "The energy: a name from 'list', or a path.", fixed},
        {"precond", "PLUGIN", "The metric. Default: auto.", fixed},
        problem_parameter_option(),
        precond_parameter_option(),
        {"index", "K", "The Morse index sought; 0 minimises. Default: the problem's.", fixed},
        {"x0", "FILE|X,Y,...", "The start: .npy, text, .xyz or numbers. Default: the problem's.",
         fixed},
        {"tol", "T", "The residual to reach. Default: 1e-6."},
        {"max-iter", "N", "The most steps. Default: 1000 adaptive, 10000 classic."},
        {"seed", "N", "Seeds the problem's start and the search. Default: 0.", fixed},
        {"threads", "N", "Default: the cores available.", forgotten},
        {"method", "NAME", "adaptive (the default; needs no step size) or classic.", fixed},
        {"refresh", "RULE", "When the metric is rebuilt: never, always or auto."},
        {"eta", "H", "Classic: the state's step size."},
        {"tau", "H", "Classic: the frame's step size. Default: 0.001."},
        {"sweeps", "J", "Classic: the frame's sweeps in a step. Default: 5."},
        {"bound", "R", "Classic: give up when the 2-norm of x exceeds this."},
        {"config", "FILE", "The same options, and stages, as an INI file. Flags win.", forgotten},
        {"out", "DIR", "Write the results and checkpoints there.", forgotten},
        {"force", "", "Replace an earlier run in --out.", forgotten},
        {"report", "", "Add report.html to --out."},
        {"checkpoint-every", "S", "Seconds between checkpoints; 0 is every step. Default: 30."},
        {"resume", "DIR", "Go on from that run's checkpoint, with its settings.", forgotten},
    };
    options.insert(options.end(), more.begin(), more.end());
    return options;
}

std::string help_text(const Command& command) {
    const bool is_default = command.name == "search";
    const bool has_word = !is_default && command.selected_by.empty();
    std::string text = fmt::format(
        "{}\n\nUsage: phisd-host{}{}{} [options]\n", command.summary,
        has_word ? ' ' + command.name : "", command.operand.empty() ? "" : ' ' + command.operand,
        command.option("problem") != nullptr && command.operand.empty() ? " --problem PLUGIN" : "");
    if (!command.examples.empty()) {
        text += "\nExamples:\n" + command.examples + (command.examples.ends_with('\n') ? "" : "\n");
    }
    text += is_default ? other_commands() : "";
    text += "\nOptions:\n";
    for (const Option& option : command.options) {
        text += option_row(option);
    }
    text += help_row("--json", "The result as one JSON object, and nothing else on stdout.");
    text += help_row("--quiet", "No progress and no notices.");
    text += help_row("--help, --version", "Print that and stop.");
    if (is_default) {
        text +=
            "\nExit codes: 0 converged with the index verified; 1 no critical point; 2 bad input;\n"
            "3 a critical point of another or an undecided index; 4 a plugin failed.\n";
    }
    return text;
}

}  // namespace phisd::host
