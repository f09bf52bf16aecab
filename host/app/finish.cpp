#include "app/finish.hpp"

#include "app/config.hpp"
#include "app/earlier_files.hpp"
#include "app/states.hpp"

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
                                   const Output& output) {
    std::optional<Error> failure;
    try {
        if (output.snapshot != nullptr) {
            run.save(*output.snapshot);
        }
    } catch (const Error& error) {
        failure = error;
    }
    try {
        if (output.add_files) {
            output.add_files(folder, result);
        }
        folder.add("settings.ini", format_config(run.settings()));
        folder.add(output.json_name, dump(result));
        folder.commit(earlier_files(folder.path()), input_files(run));
    } catch (const Error& error) {
        folder.discard();
        failure = failure.value_or(error);
    }
    return failure;
}

}  // namespace

void add_mask_file(OutputFolder& folder, const Traits& traits) {
    if (traits.grid && has_domain(traits)) {
        Shape shape = state_shape(traits);
        shape.resize(traits.grid->axes.size());
        Vector mask;
        for (const std::uint8_t inside : traits.grid->inside) {
            mask.push_back(inside != 0 ? 1 : 0);
        }
        folder.add("mask.npy", shape, mask);
    }
}

Outcome finish(Run& run, Status status, Json result, const Output& output) {
    result["settings"] = settings_json(run);
    OutputFolder* folder = run.folder();
    std::optional<Error> failure;
    run.with_states(output.snapshot, output.states, [&] {
        failure = folder != nullptr ? write_results(run, *folder, result, output) : std::nullopt;
    });
    if (failure) {
        result["search_status"] = result["status"];
        result["search_message"] = result["message"];
        result.update(status_json(failure->status, failure->what()));
    }
    return {status, std::move(result), failure};
}

}  // namespace phisd::host
