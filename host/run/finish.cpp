#include "run/finish.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/config.hpp"
#include "cli/console.hpp"
#include "run/earlier_files.hpp"

namespace phisd::host {
namespace {

/// What the run's settings name, and so what it needs to be repeated or resumed.
std::vector<std::filesystem::path> input_files(const Run& run) {
    std::vector<std::filesystem::path> files;
    for (const auto& [key, argument] : run.settings().values) {
        if (argument.text.starts_with('/')) {
            files.emplace_back(argument.text);
        }
    }
    return files;
}

/// The checkpoint and the results are each tried, since either saves the run. Returns the first
/// failure.
std::optional<Error> write_results(Run& run, OutputFolder& folder, const Json& result,
                                   const Ending& ending) {
    std::optional<Error> failure;
    try {
        if (ending.snapshot != nullptr) {
            run.save(*ending.snapshot);
        }
    } catch (const Error& error) {
        failure = error;
    }
    try {
        if (ending.add_files) {
            ending.add_files(folder, result);
        }
        folder.add("settings.ini", format_config(run.settings()));
        folder.add(ending.json_name, dump(result));
        folder.commit(earlier_files(folder.path()), input_files(run));
    } catch (const Error& error) {
        folder.discard();
        failure = failure.value_or(error);
    }
    return failure;
}

}  // namespace

std::optional<StateFile> own_state_file(Problem& problem, In x) {
    try {
        if (problem.traits().has_state_file && problem.traits().partition.ranks == 1) {
            return problem.state_file(x);
        }
    } catch (const Error& error) {
        console::notice(error.what());
    }
    return std::nullopt;
}

int finish(Run& run, Json result, const Ending& ending) {
    result["settings"] = settings_json(run);
    OutputFolder* folder = run.folder();
    std::optional<Error> failure;
    run.with_states(ending.snapshot, ending.states, [&] {
        failure = folder != nullptr ? write_results(run, *folder, result, ending) : std::nullopt;
    });
    if (failure) {
        result["search_status"] = result["status"];
        result["search_message"] = result["message"];
        result.update(status_json(failure->status, failure->what()));
    }
    console::print(console::json() ? dump(result) : ending.summary);
    if (failure) {
        console::error(failure->what());
        return exit_code(failure->status);
    }
    if (ending.status == Status::plugin_error || ending.status == Status::bad_input) {
        console::error(result.value("message", ""));
    }
    if (folder != nullptr &&
        (ending.status == Status::interrupted || ending.status == Status::max_iter)) {
        console::notice(
            fmt::format("go on with: phisd-host --resume {}{}", folder->path().string(),
                        ending.status == Status::max_iter ? ", and a higher limit" : ""));
    }
    return exit_code(ending.status);
}

}  // namespace phisd::host
