// The text of --help.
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
            "3 a critical point of another, an undecided or an unchecked index; 4 a plugin "
            "failed.\n";
    }
    return text;
}

}  // namespace phisd::host
