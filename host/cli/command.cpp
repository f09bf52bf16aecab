#include "cli/command.hpp"

#include <fmt/format.h>
#include <phisd/limits.hpp>
#include <phisd/loader/search_path.hpp>

#include <algorithm>

#include "app/json.hpp"
#include "cli/console.hpp"
#include "files/text.hpp"
#include "mpi/ranks.hpp"

namespace phisd::host {
namespace {

std::vector<Command>& command_registry() {
    static std::vector<Command> registry;
    return registry;
}

int dispatch(const Arguments& arguments) {
    const Command& command = find_command(arguments.command);
    if (arguments.has("help")) {
        console::print(help_text(command));
        return 0;
    }
    if (arguments.has("version")) {
        console::print("phisd-host " PHISD_VERSION "\n");
        return 0;
    }
    console::configure(arguments.flag("json"), arguments.flag("quiet"));
    return command.run(arguments);
}

int report_failure(const Error& error) {
    if (error.status == Status::bad_input || !ranks::leads()) {
        console::drop_held();
    }
    console::mute(false);
    console::error(error.what());
    if (console::json()) {
        console::print(failure_json(error.status, error.what()));
    }
    return exit_code(error.status);
}

int run_reporting_failures(const std::vector<std::string>& words) {
    int code = 0;
    std::optional<Error> failure;
    try {
        ranks::join([] { return loader::search_path().back(); });
        console::mute(!ranks::leads());
        code = dispatch(parse_arguments(words));
    } catch (const Error& error) {
        failure = error;
    } catch (const std::bad_alloc&) {
        failure = BadInput(fmt::format("out of memory, with {} available; use fewer unknowns",
                                       format_bytes(limits::available_memory())));
    } catch (const std::filesystem::filesystem_error& error) {
        failure = BadInput(fmt::format("{}: {}", error.path1().string(), error.code().message()));
    } catch (const std::exception& error) {
        failure = PluginError(fmt::format("internal error: {}", error.what()));
    }
    return ranks::leave(code, failure, report_failure);
}

}  // namespace

Registration::Registration(Command command) {
    auto& registry = command_registry();
    const auto place = std::find_if(registry.begin(), registry.end(),
                                    [&](const Command& each) { return each.name > command.name; });
    registry.insert(place, std::move(command));
}

const std::vector<Command>& commands() { return command_registry(); }

const Command& find_command(const std::string& name) {
    std::vector<std::string> names;
    for (const Command& command : commands()) {
        if (command.name == name) {
            return command;
        }
        names.push_back(command.name);
    }
    const auto nearest = loader::nearest_name(name, names);
    throw BadInput(
        fmt::format("unknown command '{}'; {}", excerpt(name),
                    nearest ? "did you mean " + *nearest + '?' : "see phisd-host --help"));
}

int exit_code(Status status) {
    switch (status) {
        case Status::converged:
            return 0;
        case Status::max_iter:
        case Status::stalled:
        case Status::diverged:
        case Status::interrupted:
            return 1;
        case Status::bad_input:
            return 2;
        case Status::wrong_index:
        case Status::degenerate:
        case Status::unverified:
            return 3;
        case Status::plugin_error:
            break;
    }
    return 4;
}

int run_program(const std::vector<std::string>& words) {
    console::open();
    // Known before parsing, so that a wrong flag is reported as JSON too.
    console::configure(std::find(words.begin(), words.end(), "--json") != words.end(), false);
    const int code = run_reporting_failures(words);
    return console::close() ? code : exit_code(Status::bad_input);
}

}  // namespace phisd::host
