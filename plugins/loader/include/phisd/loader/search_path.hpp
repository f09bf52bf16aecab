// Finds plugins by name.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace phisd::loader {

using SearchPath = std::vector<std::filesystem::path>;

/// The folders in PHISD_PLUGIN_PATH, then `bundled`; by default, those beside the running program.
SearchPath search_path(const std::optional<std::filesystem::path>& bundled = std::nullopt);

/// The absolute file for a path, or for a name with or without ".so". A bare "name.so" that is not
/// on the search path is tried in the current folder. Throws BadInput, suggesting the nearest name.
std::filesystem::path find_plugin(const std::string& name, const SearchPath& folders);

/// The libraries on the search path, sorted by name; the first of each name hides the rest.
std::vector<std::filesystem::path> list_plugins(const SearchPath& folders);

/// The candidate that `word` most likely misspells, if any is close.
std::optional<std::string> nearest_name(const std::string& word,
                                        const std::vector<std::string>& candidates);

}  // namespace phisd::loader
