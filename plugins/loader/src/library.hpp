// What is asked of the system's dynamic loader.
#pragma once

#include <phisd/plugin.h>

#include <filesystem>

namespace phisd::loader {

/// Loads the library at an absolute path for good, and returns what its entry point does.
const phisd_plugin* open_library(const std::filesystem::path& file);

/// The running program's file, with links resolved; empty if the system does not say.
std::filesystem::path program_file();

}  // namespace phisd::loader
