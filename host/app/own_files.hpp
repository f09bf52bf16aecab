// A state in the problem's own formats.
#pragma once

#include "app/json.hpp"
#include "app/run.hpp"

namespace phisd::host {

/// The problem's usual format, and that of the user's file if it is another. A file's name is a
/// prefix, such as "x.", and the format's suffix.
class OwnFiles {
public:
    OwnFiles() = default;
    /// A plugin that fails here is reported, and does not cost the user the other files.
    OwnFiles(Run& run, Problem& problem, In x);

    [[nodiscard]] const std::optional<StateFile>& state_file() const { return files_[0]; }

    void guard(const OutputFolder& folder, const std::string& prefix) const;
    /// Sets `state_file` and `input_format_file`, for those that exist.
    void name_in(Json& json, const std::string& prefix) const;
    void add_to(OutputFolder& folder, const std::string& prefix) const;

private:
    std::array<std::optional<StateFile>, 2> files_;
};

}  // namespace phisd::host
