// The OOMMF vector field format, as Spirit, mumax and OOMMF write it.
#pragma once

#include <phisd/authors/types.hpp>

#include <map>

namespace phisd::spins {

struct VectorField {
    std::array<plugin::Index, 3> nodes{1, 1, 1};
    std::vector<double> values;  ///< Three at each node, with x varying fastest.
    /// The header's entries on the mesh's size and place, which are written back.
    std::map<std::string, std::string> mesh;
    plugin::Index segments = 1;
};

/// The first segment of version 1 or 2, on a rectangular mesh, in text or binary. Throws BadInput.
VectorField parse_ovf(std::string_view bytes, const std::string& name);

/// Version 2, in text that loses no digit.
std::string format_ovf(const VectorField& field);

}  // namespace phisd::spins
