#include "cli/console.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <set>

#include "files/output.hpp"
#include "files/text.hpp"

namespace phisd::host::console {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto longest_hold = 2s;
constexpr auto live_line_period = 100ms;
constexpr auto table_row_period = 5s;

struct State {
    std::mutex mutex;
    int out = STDOUT_FILENO;
    int out_error = 0;
    bool json = false;
    bool quiet = false;
    bool muted = false;
    bool terminal = false;
    bool line_is_live = false;
    Clock::time_point hold_until;
    Clock::time_point last_progress;
    std::string held;
    std::string heading;
    std::set<std::string> notices;

    void flush() {
        hold_until = {};
        if (!muted) {
            write_all(STDERR_FILENO, held);
        }
        held.clear();
    }

    void emit(const std::string& text) {
        held += text;
        if (Clock::now() >= hold_until) {
            flush();
        }
    }

    void end_live_line() {
        if (line_is_live) {
            held += "\r\033[K";
            line_is_live = false;
        }
    }
};

State& state() {
    static State instance;
    return instance;
}

/// A live line that wraps could not be replaced.
std::string fit_terminal(const std::string& row) {
    winsize size{};
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return known ? row.substr(0, size.ws_col - 1) : row;
}

}  // namespace

bool json() { return state().json; }

void print(std::string_view text) {
    State& console = state();
    const std::lock_guard lock(console.mutex);
    console.end_live_line();
    console.flush();
    std::fflush(stdout);
    // A reader that has left, such as `head`, is no failure.
    if (!console.muted && !write_all(console.out, text) && errno != EPIPE) {
        console.out_error = errno;
    }
}

void notice(const std::string& text) {
    State& console = state();
    const std::lock_guard lock(console.mutex);
    if (!console.quiet && console.notices.insert(text).second) {
        console.end_live_line();
        console.emit("notice: " + printable(text) + '\n');
    }
}

void error(const std::string& text) {
    State& console = state();
    const std::lock_guard lock(console.mutex);
    console.end_live_line();
    console.held += "phisd-host: ";
    for (const std::string_view line : split(text, '\n')) {
        console.held += printable(line) + '\n';
    }
    console.flush();
}

void progress(const std::string& heading, const std::string& row, bool milestone) {
    State& console = state();
    const std::lock_guard lock(console.mutex);
    const auto since = Clock::now() - console.last_progress;
    const bool due =
        console.terminal ? since >= live_line_period : milestone || since >= table_row_period;
    if (console.quiet || !due) {
        return;
    }
    console.last_progress = Clock::now();
    console.end_live_line();
    if (heading != console.heading) {
        console.heading = heading;
        console.held += heading + '\n';
    }
    console.line_is_live = console.terminal;
    console.emit(console.terminal ? fit_terminal(row) : row + '\n');
}

bool is_milestone(long long count) {
    while (count >= 10 && count % 10 == 0) {
        count /= 10;
    }
    return count <= 2 || count == 5;
}

void hold() {
    const std::lock_guard lock(state().mutex);
    state().hold_until = Clock::now() + longest_hold;
}

void release() {
    const std::lock_guard lock(state().mutex);
    state().flush();
}

void drop_held() {
    const std::lock_guard lock(state().mutex);
    state().held.clear();
}

void open() {
    // Otherwise a file that is opened later would take a closed stream's place.
    for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
        if (fcntl(stream, F_GETFD) < 0) {
            ::open("/dev/null", O_RDWR);
        }
    }
    // A closed pipe or a file size limit is to fail the write, not end the run.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    state().terminal = isatty(STDERR_FILENO) != 0;
}

void configure(bool json, bool quiet) {
    State& console = state();
    console.json = json;
    console.quiet = quiet;
    if (json && console.out == STDOUT_FILENO) {
        console.out = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        dup2(STDERR_FILENO, STDOUT_FILENO);
    }
}

void mute(bool muted) {
    const std::lock_guard lock(state().mutex);
    state().muted = muted;
}

bool close() {
    print("");
    if (state().out_error != 0) {
        error(std::string("cannot write to stdout: ") + std::strerror(state().out_error));
    }
    return state().out_error == 0;
}

}  // namespace phisd::host::console
