#include "app/own_files.hpp"

namespace phisd::host {

OwnFiles::OwnFiles(Run& run, Problem& problem, In x) {
    try {
        if (problem.traits().has_state_file && problem.traits().partition.ranks == 1) {
            const std::string suffix = files_[0].emplace(problem.state_file(x)).suffix;
            if (auto file = loader::input_format_file(problem, x); file && file->suffix != suffix) {
                files_[1] = std::move(file);
            }
        }
    } catch (const Error& error) {
        run.front_end().notice(error.what());
    }
}

void OwnFiles::guard(const OutputFolder& folder, const std::string& prefix) const {
    for (const auto& file : files_) {
        if (file) {
            folder.guard(prefix + file->suffix);
        }
    }
}

void OwnFiles::name_in(Json& json, const std::string& prefix) const {
    constexpr std::array keys{"state_file", "input_format_file"};
    for (std::size_t k = 0; k < keys.size(); ++k) {
        if (const auto& file = files_[k]) {
            json[keys[k]] = prefix + file->suffix;
        }
    }
}

void OwnFiles::add_to(OutputFolder& folder, const std::string& prefix) const {
    for (const auto& file : files_) {
        if (file) {
            folder.add(prefix + file->suffix, file->bytes);
        }
    }
}

}  // namespace phisd::host
