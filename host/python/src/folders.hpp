// The settings in INI files and checkpoints, and a result's folder.
#pragma once

#include "bridge.hpp"

#include "app/config.hpp"
#include "app/earlier_files.hpp"
#include "app/resume.hpp"
#include "files/folder.hpp"

namespace phisd::python {

inline nb::dict to_bytes(const host::Texts& texts) {
    nb::dict found;
    for (const auto& [key, text] : texts) {
        found[nb::bytes(key.data(), key.size())] = nb::bytes(text.data(), text.size());
    }
    return found;
}

/// Paths are as the file gives them.
inline nb::dict config_settings(const nb::bytes& file) {
    return to_bytes(host::to_texts(host::read_config(to_string(file))));
}

/// Empty if the folder has no checkpoint.
inline nb::dict checkpoint_settings(const nb::bytes& folder) {
    const std::filesystem::path path = to_string(folder);
    return to_bytes(host::has_checkpoint(path)
                        ? host::read_checkpoint_texts(path / host::checkpoint_name)
                        : host::Texts());
}

/// `files` yields pairs of a name and its bytes, the JSON result last. They replace an earlier run.
inline void save_files(const nb::bytes& path, const nb::iterable& files, bool force) {
    host::OutputFolder folder(to_string(path), force);
    for (const nb::handle file : files) {
        const auto name = nb::cast<std::string>(file[0]);
        const auto bytes = nb::cast<nb::bytes>(file[1]);
        folder.guard(name);
        folder.add(name, {bytes.c_str(), bytes.size()});
    }
    std::vector<std::string> earlier = host::earlier_files(folder.path());
    earlier.emplace_back(host::checkpoint_name);
    folder.commit(std::move(earlier), {});
}

}  // namespace phisd::python
