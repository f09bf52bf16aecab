// A number with its noun, for messages.
#pragma once

#include <fmt/format.h>
#include <phisd/core/problem.hpp>

namespace phisd {

inline std::string counted(Index count, std::string_view one, std::string_view several) {
    return fmt::format("{} {}", count, count == 1 ? one : several);
}

}  // namespace phisd
