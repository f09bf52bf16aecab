#include <doctest/doctest.h>
#include <unistd.h>
#include <phisd/limits.hpp>

#include <filesystem>
#include <fstream>
#include <map>

namespace {

namespace fs = std::filesystem;

/// A made-up /proc and /sys, with 2000 kB free.
struct Machine {
    Machine(const std::string& groups, const std::map<std::string, std::string>& files) {
        write("proc/self/cgroup", "9:cpuset:/other\n" + groups);
        write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 2000 kB");
        for (const auto& [name, text] : files) {
            write("sys/fs/cgroup/" + name, text);
        }
    }
    ~Machine() {
        std::error_code gone;
        fs::remove_all(root, gone);
    }
    void write(const std::string& name, const std::string& text) const {
        fs::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text << '\n';
    }
    [[nodiscard]] double memory() const { return phisd::limits::available_memory(root); }
    [[nodiscard]] auto cores() const { return phisd::limits::available_cores(root); }

    fs::path root = fs::temp_directory_path() / ("phisd-limits-" + std::to_string(getpid()));
};

}  // namespace

TEST_CASE("control groups of version 2 limit the memory") {
    CHECK(Machine("0::/a/b", {{"a/b/memory.max", "max"}}).memory() == 2048000);
    CHECK(Machine("0::/a/b", {{"a/b/memory.max", "max"}, {"a/memory.max", "5000"}}).memory() ==
          5000);
    CHECK(
        Machine("0::/", {{"memory.max", "6000"}, {"memory.stat", "file 9\nanon 1000"}}).memory() ==
        5000);
}

TEST_CASE("control groups of version 1 limit the memory") {
    CHECK(Machine("4:memory:/not/mounted", {{"memory/memory.limit_in_bytes", "7000"}}).memory() ==
          7000);
    CHECK(Machine("4:memory,hugetlb:/job", {{"memory/job/memory.limit_in_bytes", "7000"},
                                            {"memory/job/memory.stat", "rss 1\ntotal_rss 3000"}})
              .memory() == 4000);
}

TEST_CASE("control groups of both versions limit the cores") {
    const auto all = Machine("", {}).cores();
    CHECK(Machine("0::/", {{"cpu.max", "max 100000"}}).cores() == all);
    CHECK(Machine("0::/", {{"cpu.max", "50000 100000"}}).cores() == 1);
    for (const std::string quota : {"-1", "100000"}) {
        const Machine machine("3:cpu,cpuacct:/", {{"cpu/cpu.cfs_quota_us", quota},
                                                  {"cpu/cpu.cfs_period_us", "100000"}});
        CHECK(machine.cores() == (quota == "-1" ? all : 1));
    }
}
