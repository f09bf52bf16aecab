// The files of the run whose results are in a folder.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace phisd::host {

/// Other programs use these names too, so such a file is ours only beside a landscape that wrote
/// it.
inline constexpr std::array landscape_exports{"landscape.graphml", "min.data", "ts.data"};
/// The same for a path.
inline constexpr std::array path_exports{"profile.csv", "images.npy", "images.xyz"};

/// Those whose names vary from run to run, as its JSON lists them. Only a listed file's suffix is
/// believed, so that no other file can be named.
std::vector<std::string> earlier_files(const std::filesystem::path& folder);

}  // namespace phisd::host
