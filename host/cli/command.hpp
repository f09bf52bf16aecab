// The program's commands. Each registers itself from its own file:
//
//     const Registration registration({.name = "landscape", .summary = "...",
//                                      .options = landscape_kind().options,
//                                      .run = landscape_command});
#pragma once

#include <phisd/core/status.hpp>

#include "app/arguments.hpp"
#include "app/options.hpp"

namespace phisd::host {

struct Command {
    std::string name;
    std::string summary;
    std::string operand;   ///< The name of the one word that must follow, if any.
    Options options;       ///< Besides --json, --quiet and --help, which every command has.
    std::string examples;  ///< Lines for --help.
    /// If set, the command has no word of its own: it takes over from `search` when this option
    /// of its own is given.
    std::string selected_by;
    /// Returns the exit code. A thrown `Error` is reported, as JSON too, with its status's code.
    int (*run)(const Arguments&) = nullptr;

    [[nodiscard]] const Option* option(std::string_view option_name) const {
        return find_option(options, option_name);
    }
};

struct Registration {
    explicit Registration(Command command);
};

/// Sorted by name.
const std::vector<Command>& commands();

/// Throws BadInput, suggesting the nearest name.
const Command& find_command(const std::string& name);

/// Reads the flags, and under them the file that --config names. Chooses the command, for
/// --resume by the checkpoint, and refuses options that it does not have.
Arguments parse_arguments(const std::vector<std::string>& words);

int exit_code(Status status);

/// The text of --help for a command.
std::string help_text(const Command& command);

/// The whole program, given the words after its name.
int run_program(const std::vector<std::string>& words);

}  // namespace phisd::host
