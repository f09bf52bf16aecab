// A landscape as a Graphviz graph.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::host {

/// `title` may be any text.
std::string landscape_dot(const Landscape& landscape, const Traits& traits, std::string_view title);

}  // namespace phisd::host
