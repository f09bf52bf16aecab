// The files of the run whose results are in a folder.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace phisd::host {

/// Those whose names vary from run to run, as its JSON lists them. Only a listed file's suffix is
/// believed, so that no other file can be named.
std::vector<std::string> earlier_files(const std::filesystem::path& folder);

}  // namespace phisd::host
