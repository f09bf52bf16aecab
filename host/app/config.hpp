// Arguments as an INI file.
#pragma once

#include "app/arguments.hpp"

namespace phisd::host {

/// Throws BadInput naming line and cause. Whether the options exist is for the caller to check.
Arguments read_config(const std::filesystem::path& file);

/// Adds what the file under "config" sets and the arguments do not, if there is one.
void merge_config(Arguments& arguments);

/// The text that `read_config` reads as these arguments.
std::string format_config(const Arguments& arguments);

}  // namespace phisd::host
