// What the internal coordinates need to know of the elements.
#pragma once

#include <optional>
#include <string_view>

namespace phisd::molecule {

struct Element {
    double radius = 0;  ///< Covalent, in Å.
    bool metal = false;
};

/// Empty for a symbol that is none, or is beyond curium.
std::optional<Element> find_element(std::string_view symbol);

}  // namespace phisd::molecule
