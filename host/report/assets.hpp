// The files of page/, joined at build time by embed.cmake.
#pragma once

#include <string_view>

namespace phisd::report {

/// The whole page is these two with the data, as JSON, between them.
extern const std::string_view page_before_data;
extern const std::string_view page_after_data;

}  // namespace phisd::report
