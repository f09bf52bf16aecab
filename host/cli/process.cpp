#include "cli/process.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <string>

namespace phisd::host {
namespace {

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
