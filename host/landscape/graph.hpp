// A landscape as JSON, as a summary and as a Graphviz graph.
#pragma once

#include "landscape/points.hpp"

namespace phisd::host {

/// All but `settings`, which `finish` adds.
Json landscape_json(const Landscape& landscape, Problem& problem, const OutputFolder* folder);

std::string landscape_summary(const Landscape& landscape, const Traits& traits);

/// `title` may be any text.
std::string landscape_dot(const Landscape& landscape, const Traits& traits, std::string_view title);

}  // namespace phisd::host
