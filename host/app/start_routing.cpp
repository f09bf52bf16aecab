#include "app/start_routing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <limits>

#include "app/start.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// A pipe cannot be read twice, and .npy is the host's.
bool may_be_plugins(const std::filesystem::path& file) {
    std::error_code missing;
    if (!std::filesystem::is_regular_file(file, missing)) {
        return false;
    }
    std::string magic(6, ' ');
    std::ifstream(file, std::ios::binary).read(magic.data(), std::ssize(magic));
    return magic != "\x93NUMPY";
}

/// Whether the user more likely meant it as an array than as a file of the problem's.
bool is_named_like_an_array(const std::filesystem::path& file) {
    constexpr std::array suffixes{".txt", ".csv", ".tsv",  ".dat", ".npy",
                                  ".npz", ".mat", ".xlsx", ".h5"};
    return std::ranges::count(suffixes, lower_case(file.extension().string())) > 0;
}

/// The host reads a file whole, so it is not given one that is far too long for a state.
void try_as_array(const Argument& start, const Traits& traits) {
    constexpr std::uintmax_t most_bytes_of_comments = 1 << 20;
    constexpr std::uintmax_t most_bytes_of_a_value = 200;
    std::error_code unknown;
    if (std::filesystem::file_size(start.path(), unknown) >
        most_bytes_of_comments + most_bytes_of_a_value * traits.partition.total) {
        throw BadInput(fmt::format("it is too long for {} unknowns", traits.partition.total));
    }
    read_start(start, traits, [](const std::string& /*notice*/) {});
}

template <class Attempt>
std::optional<std::string> refusal_of(const Attempt& attempt) {
    try {
        attempt();
        return std::nullopt;
    } catch (const Error& error) {
        if (error.status != Status::bad_input) {
            throw;
        }
        return error.what();
    }
}

/// A list of starts has no size to go by, so the host keeps every file that is an array.
const loader::Parameter* starts_reader(const loader::Descriptor& problem,
                                       const std::filesystem::path& file) {
    if (const loader::Parameter* claimed = problem.start_parameter(file)) {
        return claimed;
    }
    const loader::Parameter* fallback = problem.fallback_start_parameter();
    return fallback != nullptr && may_be_plugins(file) && !is_named_like_an_array(file) &&
                   refusal_of([&] { read_array(file, {}); })
               ? fallback
               : nullptr;
}

}  // namespace

const loader::Parameter* start_reader(const loader::Plugin& plugin, loader::Settings parameters,
                                      const Argument& start, const Traits* traits) {
    const std::filesystem::path file = start.path();
    if (const loader::Parameter* claimed = plugin.descriptor().start_parameter(file)) {
        return claimed;
    }
    const loader::Parameter* fallback = plugin.descriptor().fallback_start_parameter();
    if (fallback == nullptr || !is_start_file(start)) {
        return nullptr;
    }
    if (traits == nullptr && parameters.contains(fallback->name)) {
        // The saved settings of a run name its start in both places.
        return parameters.at(fallback->name) == file.string() ? fallback : nullptr;
    }
    if (!may_be_plugins(file)) {
        return nullptr;
    }
    const auto as_array = refusal_of([&] {
        try_as_array(start,
                     traits != nullptr ? *traits : plugin.make_problem(parameters)->traits());
    });
    if (as_array && is_named_like_an_array(file)) {
        parameters[fallback->name] = file.string();
        const auto as_own = refusal_of([&] { static_cast<void>(plugin.make_problem(parameters)); });
        if (as_own && as_own != as_array) {
            throw BadInput(fmt::format("as an array: {}. As a file for {}", *as_array, *as_own));
        }
    }
    return as_array ? fallback : nullptr;
}

bool route_start_file(Arguments& arguments, const loader::Plugin& problem) {
    if (const auto starts = arguments.path("starts"); starts && !arguments.has("x0")) {
        if (const loader::Parameter* reader = starts_reader(problem.descriptor(), *starts)) {
            arguments.values.try_emplace("problem." + reader->name, arguments.values.at("starts"));
        }
    }
    if (!arguments.path("x0")) {
        return false;
    }
    const Argument& x0 = arguments.values.at("x0");
    const loader::Parameter* reader = start_reader(problem, arguments.parameters("problem"), x0);
    if (reader != nullptr) {
        arguments.values["problem." + reader->name] = x0;
    }
    return reader != nullptr;
}

std::optional<Columns> starts_from_plugin(Run& run) {
    const std::filesystem::path file = run.arguments().values.at("starts").path();
    const loader::Plugin* plugin = run.plugin("problem");
    if (plugin == nullptr || starts_reader(plugin->descriptor(), file) == nullptr) {
        return std::nullopt;
    }
    auto starts = loader::read_states(run.problem(), file, std::numeric_limits<Index>::max());
    if (starts && starts->cols() > 1) {
        run.front_end().notice(
            fmt::format("each of the {} frames of {} is a start", starts->cols(), file.string()));
    }
    return starts;
}

}  // namespace phisd::host
