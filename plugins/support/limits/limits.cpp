#include <phisd/limits.hpp>

#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>
#include <vector>

namespace phisd::limits {
namespace {

/// Where the system states no limit: 47 bits of address space.
constexpr double address_space = 0x1p47;

/// The number that is `skip` words after `label` in a file of the kernel's; with no label, after
/// the file's beginning. "max" and -1, which stand for no limit, give none.
std::optional<double> kernel_number(const std::string& file, std::string_view label = "",
                                    int skip = 0) {
    std::ifstream stream(file);
    std::string word;
    while (word != label && stream >> word) {
    }
    while (skip-- > 0 && stream >> word) {
    }
    double number = 0;
    return stream >> number && number >= 0 ? std::optional(number) : std::nullopt;
}

/// The folders of this process's control group and of its ancestors, any of which may set a limit.
/// Version 1 has a tree for each controller, and version 2 one for all.
std::vector<std::string> control_groups(const std::string& root, const std::string& controller) {
    const std::string mount = root + "/sys/fs/cgroup";
    const std::string own_tree = mount + '/' + controller;
    std::vector<std::string> folders;
    std::ifstream stream(root + "/proc/self/cgroup");
    for (std::string line; std::getline(stream, line);) {  // number:controllers:group
        const std::size_t first = line.find(':') + 1;
        const std::size_t last = line.find(':', first);
        const std::string listed = ',' + line.substr(first, last - first) + ',';
        if (first != last && listed.find(',' + controller + ',') == std::string::npos) {
            continue;
        }
        const std::string group = line.substr(last + 1) + '/';
        for (auto end = group.find('/'); end != std::string::npos; end = group.find('/', end + 1)) {
            folders.push_back((first == last ? mount : own_tree) + group.substr(0, end + 1));
        }
    }
    return folders;
}

}  // namespace

double available_memory(const std::string& root) {
    double bytes = address_space;
    const auto lower_to = [&](std::optional<double> limit, std::optional<double> used,
                              double unit) {
        bytes = limit ? std::min(bytes, unit * (*limit - used.value_or(0))) : bytes;
    };
    lower_to(kernel_number(root + "/proc/meminfo", "MemAvailable:"), 0, 1024);
    for (const std::string& group : control_groups(root, "memory")) {
        // The file cache does not count as used, since the kernel gives it up.
        const std::string usage = group + "memory.stat";
        lower_to(kernel_number(group + "memory.max"), kernel_number(usage, "anon"), 1);
        lower_to(kernel_number(group + "memory.limit_in_bytes"), kernel_number(usage, "total_rss"),
                 1);
    }
    for (const auto& [resource, label] :
         {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
            lower_to(static_cast<double>(limit.rlim_cur) / 1024,
                     kernel_number(root + "/proc/self/status", label), 1024);
        }
    }
    return std::max(bytes, 0.0);
}

std::int64_t available_cores(const std::string& root) {
    cpu_set_t set;
    double cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
    const auto lower_to = [&](std::optional<double> quota, std::optional<double> period) {
        cores = quota && period ? std::min(cores, std::ceil(*quota / *period)) : cores;
    };
    for (const std::string& group : control_groups(root, "cpu")) {
        lower_to(kernel_number(group + "cpu.max"), kernel_number(group + "cpu.max", "", 1));
        lower_to(kernel_number(group + "cpu.cfs_quota_us"),
                 kernel_number(group + "cpu.cfs_period_us"));
    }
    return static_cast<std::int64_t>(std::max(cores, 1.0));
}

}  // namespace phisd::limits
