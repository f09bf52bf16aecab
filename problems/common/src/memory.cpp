#include <phisd/problems/memory.hpp>

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

namespace phisd::problems {

namespace {

/// A search of low index keeps about fifty vectors.
constexpr double bytes_per_unknown = 400;
/// A problem this small is not worth the time that reading the limits takes.
constexpr double always_available = 32e6;
/// Where the system states no limit: 47 bits of address space.
constexpr double address_space = 0x1p47;

double free_memory(const std::string& root) {
    std::ifstream file(root + "/proc/meminfo");
    double kibibytes = 0;
    for (std::string word; file >> word;) {
        if (word == "MemAvailable:" && file >> kibibytes) {
            return 1024 * kibibytes;
        }
    }
    return address_space;
}

/// The least limit of a control group and of those above it.
double inherited_limit(const std::string& mount, std::string group, const char* name) {
    double least = address_space;
    while (true) {
        std::ifstream file(fmt::format("{}{}/{}", mount, group, name));
        if (double bytes = 0; file >> bytes) {  // The word "max" is no limit.
            least = std::min(least, bytes);
        }
        const std::size_t slash = group.rfind('/');
        if (slash == std::string::npos) {
            return least;
        }
        group.resize(slash);
    }
}

double control_group_limit(const std::string& root) {
    const std::string mount = root + "/sys/fs/cgroup";
    std::ifstream file(root + "/proc/self/cgroup");
    double least = address_space;
    for (std::string line; std::getline(file, line);) {  // number:controllers:group
        const std::string group = line.substr(line.find(':', line.find(':') + 1) + 1);
        if (line.starts_with("0::")) {
            least = std::min(least, inherited_limit(mount, group, "memory.max"));
        } else if (line.find(":memory:") != std::string::npos) {
            least =
                std::min(least, inherited_limit(mount + "/memory", group, "memory.limit_in_bytes"));
        }
    }
    return least;
}

double process_limit(int resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 ? static_cast<double>(limit.rlim_cur) : address_space;
}

}  // namespace

double available_memory(const std::string& root) {
    return std::min({free_memory(root), control_group_limit(root), process_limit(RLIMIT_AS),
                     process_limit(RLIMIT_DATA)});
}

plugin::Index affordable(double unknowns) {
    const double needed = unknowns * bytes_per_unknown;
    if (needed > always_available) {
        if (const double available = available_memory(); needed > available) {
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
