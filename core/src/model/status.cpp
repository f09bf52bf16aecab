#include <phisd/core/status.hpp>

#include <array>

namespace phisd {

std::string_view to_string(Status status) {
    constexpr std::array names{"converged",    "max_iter",  "stalled",     "diverged",
                               "interrupted",  "bad_input", "wrong_index", "degenerate",
                               "plugin_error", "unverified"};
    return names.at(static_cast<std::size_t>(status));
}

}  // namespace phisd
