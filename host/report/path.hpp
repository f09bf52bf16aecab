// The page of a path. report.hpp says what all pages take.
#pragma once

#include <phisd/core/path.hpp>

namespace phisd::report {

std::string path_page(Problem& problem, const Path& path, std::string_view json);

}  // namespace phisd::report
