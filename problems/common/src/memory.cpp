#include <phisd/problems/memory.hpp>

#include <fmt/format.h>
#include <phisd/limits.hpp>

namespace phisd::problems {

namespace {

/// A search of low index keeps about 25 vectors.
constexpr double bytes_per_unknown = 200;
/// A problem this small is not worth the time that reading the limits takes.
constexpr double always_available = 32e6;

}  // namespace

plugin::Index affordable(double unknowns) {
    const double needed = unknowns * bytes_per_unknown;
    if (needed > always_available) {
        if (const double available = limits::available_memory(); needed > available) {
            throw plugin::BadInput(fmt::format(
                "{:.15g} unknowns need about {:.4g} GB of memory ({} bytes each) and {:.4g} GB is "
                "available; lower n so that there are at most {:.0f}",
                unknowns, needed / 1e9, bytes_per_unknown, available / 1e9,
                available / bytes_per_unknown));
        }
    }
    return static_cast<plugin::Index>(unknowns);
}

}  // namespace phisd::problems
