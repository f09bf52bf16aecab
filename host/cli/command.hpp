// The program's commands. Each registers itself from its own file:
//
//     const Registration registration({.name = "landscape", .summary = "...",
//                                      .options = run_options({{"max-points", "N", "..."}}),
//                                      .run = run_landscape});
#pragma once

#include <phisd/core/status.hpp>

#include "cli/arguments.hpp"

namespace phisd::host {

struct Option {
    /// What becomes of the option when a run is resumed.
    enum class Resume {
        adjustable,  ///< Kept in the checkpoint; may be given another value.
        fixed,       ///< Kept; another value is refused.
        forgotten,   ///< Belongs to one invocation.
    };
    std::string name;   ///< Without dashes. "P" and "M" stand for -P and -M.
    std::string value;  ///< The value's name in --help; empty for a switch. FILE and DIR are paths.
    std::string help;
    Resume resume = Resume::adjustable;
};

struct Command {
    std::string name;
    std::string summary;
    std::string operand;          ///< The name of the one word that must follow, if any.
    std::vector<Option> options;  ///< Besides --json, --quiet and --help, which every command has.
    std::string examples;         ///< Lines for --help.
    /// If set, the command has no word of its own: it takes over from `search` when this option
    /// of its own is given.
    std::string selected_by;
    /// Returns the exit code. A thrown `Error` is reported, as JSON too, with its status's code.
    int (*run)(const Arguments&) = nullptr;

    [[nodiscard]] const Option* option(std::string_view option_name) const;
};

struct Registration {
    explicit Registration(Command command);
};

/// Sorted by name.
const std::vector<Command>& commands();

/// Throws BadInput, suggesting the nearest name.
const Command& find_command(const std::string& name);

/// The options that `Run` reads, followed by `more`.
std::vector<Option> run_options(std::vector<Option> more = {});

/// -P and -M.
Option problem_parameter_option();
Option precond_parameter_option();

int exit_code(Status status);

/// The text of --help for a command.
std::string help_text(const Command& command);

/// The whole program, given the words after its name.
int run_program(const std::vector<std::string>& words);

}  // namespace phisd::host
