// Parameters that take one value, or one for each axis.
#pragma once

#include <phisd/authors/types.hpp>

namespace phisd::problems {

template <class Value>
Value along(int axis, int dimensions, const std::string& name, const std::vector<Value>& values) {
    if (values.size() != 1 && std::ssize(values) != dimensions) {
        throw plugin::BadInput(name + " has " + std::to_string(values.size()) +
                               " values and dim is " + std::to_string(dimensions) +
                               "; give one, or one for each axis");
    }
    return values[values.size() == 1 ? 0 : axis];
}

}  // namespace phisd::problems
