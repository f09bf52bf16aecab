// A landscape's graph for NetworkX, Gephi, Cytoscape and yEd.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::host {

/// It holds numbers and fixed words only, so nothing needs escaping.
std::string landscape_graphml(const Landscape& landscape, const Traits& traits);

}  // namespace phisd::host
