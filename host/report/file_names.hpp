// Keeps the folders of the user's machine out of a page, which may be sent to others.
#pragma once

#include "report/view.hpp"

namespace phisd::report {

/// Cuts every absolute path in the page's data down to its last name. The file system helps to tell
/// a path from a formula, and to find the end of one that holds spaces.
void keep_only_file_names(Json& data);

}  // namespace phisd::report
