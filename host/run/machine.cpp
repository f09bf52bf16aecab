#include "run/machine.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <limits>

#include "files/text.hpp"

namespace phisd::host {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number that is `skip` words after `label` in a file of the kernel's; with no label, after
/// the file's beginning.
std::optional<double> kernel_number(const std::filesystem::path& file, std::string_view label = "",
                                    int skip = 0) {
    std::ifstream stream(file);
    std::string word;
    while (word != label && stream >> word) {
    }
    while (skip-- >= 0 && stream >> word) {
    }
    return stream ? parse_number(word) : std::nullopt;
}

/// The folders of this process's control group and of its ancestors, any of which may set a limit.
std::vector<std::filesystem::path> control_groups() {
    std::vector<std::filesystem::path> groups{"/sys/fs/cgroup"};
    std::ifstream stream("/proc/self/cgroup");
    for (std::string line; std::getline(stream, line);) {
        if (line.starts_with("0::/")) {
            for (const auto& part : std::filesystem::path(line.substr(4))) {
                groups.push_back(groups.back() / part);
            }
        }
    }
    return groups;
}

double room_under_limit(int resource, std::string_view used_label) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return unlimited;
    }
    return static_cast<double>(limit.rlim_cur) -
           1024 * kernel_number("/proc/self/status", used_label).value_or(0);
}

std::atomic<std::int64_t> first_interrupt_ms{0};

void on_interrupt(int signal) {
    // `timeout` and job schedulers deliver one request twice; that is not a user who insists.
    constexpr std::int64_t echo_ms = 1000;
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC, &time);
    const std::int64_t now = time.tv_sec * 1000 + time.tv_nsec / 1000000 + 1;
    std::int64_t first = 0;
    if (!first_interrupt_ms.compare_exchange_strong(first, now) && now - first > echo_ms) {
        std::signal(signal, SIG_DFL);
        std::raise(signal);
    }
}

}  // namespace

Index available_cores() {
    cpu_set_t set;
    double cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
    for (const auto& group : control_groups()) {
        if (const auto quota = kernel_number(group / "cpu.max")) {
            cores = std::min(
                cores, std::ceil(*quota / kernel_number(group / "cpu.max", "", 1).value_or(1)));
        }
    }
    return static_cast<Index>(std::max(cores, 1.0));
}

double available_memory() {
    double bytes = 1024 * kernel_number("/proc/meminfo", "MemAvailable:").value_or(unlimited);
    for (const auto& group : control_groups()) {
        if (const auto limit = kernel_number(group / "memory.max")) {
            bytes =
                std::min(bytes, *limit - kernel_number(group / "memory.stat", "anon").value_or(0));
        }
    }
    bytes = std::min(
        {bytes, room_under_limit(RLIMIT_AS, "VmSize:"), room_under_limit(RLIMIT_DATA, "VmData:")});
    return std::max(bytes, 0.0);
}

std::string format_bytes(double bytes) {
    return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                       : fmt::format("{:.1f} GB", bytes / 1e9);
}

void limit_library_threads(Index threads) {
    // OMP_THREAD_LIMIT also binds code that asks for a number of its own, as CHOLMOD does.
    for (const char* name : {"OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"}) {
        setenv(name, std::to_string(threads).c_str(), 1);
    }
}

void catch_interrupts() {
    struct sigaction action {};
    action.sa_handler = on_interrupt;
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
}

bool interrupt_requested() { return first_interrupt_ms != 0; }

}  // namespace phisd::host
