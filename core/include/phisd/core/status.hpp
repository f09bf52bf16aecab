// How a search can end.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace phisd {

enum class Status {
    converged,
    max_iter,
    stalled,
    diverged,
    interrupted,
    bad_input,
    wrong_index,
    degenerate,
    plugin_error,
    unverified,
};

/// The enumerator's name.
std::string_view to_string(Status status);

/// Bad input, or a failure of the problem or the metric. The message is one line for the user.
struct Error : std::runtime_error {
    Error(Status kind, const std::string& message) : std::runtime_error(message), status(kind) {}
    Status status;
};

struct BadInput : Error {
    explicit BadInput(const std::string& message) : Error(Status::bad_input, message) {}
};

/// A plugin found no more memory.
struct OutOfMemory : BadInput {
    using BadInput::BadInput;
};

struct PluginError : Error {
    explicit PluginError(const std::string& message) : Error(Status::plugin_error, message) {}
};

}  // namespace phisd
