#include <phisd/loader/crash.hpp>

#include "active_call.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <memory>

namespace phisd::loader {

namespace {

struct FatalSignal {
    int number;
    const char* words;
    struct sigaction earlier;
};

std::array<FatalSignal, 6> fatal_signals{{{SIGSEGV, "SIGSEGV: a bad address or a stack overflow"},
                                          {SIGBUS, "SIGBUS: a bad address or a truncated file"},
                                          {SIGFPE, "SIGFPE: an arithmetic fault"},
                                          {SIGILL, "SIGILL: an illegal instruction"},
                                          {SIGTRAP, "SIGTRAP: a trap"},
                                          {SIGABRT, "SIGABRT: it aborted"}}};
std::atomic<bool> watching = false;
int code_after_exit = 0;

/// Each calling thread also posts its call here, for crashes on threads that a plugin started.
/// A cache line each keeps searches that run side by side from slowing each other.
struct alignas(64) Post {
    std::atomic<const ActiveCall*> call = nullptr;
};
std::array<Post, 64> posts;
std::atomic<unsigned> posts_taken = 0;

thread_local Post* own_post = nullptr;
thread_local const ActiveCall* innermost = nullptr;

/// A handler cannot run on a stack that has overflowed, so each thread has a spare one.
class SpareStack {
public:
    SpareStack() {
        stack_t present{};
        if (sigaltstack(nullptr, &present) == 0 && present.ss_flags == SS_DISABLE) {
            memory_ = std::make_unique_for_overwrite<Memory>();
            const stack_t spare{.ss_sp = memory_.get(), .ss_flags = 0, .ss_size = sizeof(Memory)};
            sigaltstack(&spare, nullptr);
        }
    }
    ~SpareStack() {
        if (memory_) {
            const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
            sigaltstack(&none, nullptr);
        }
    }
    SpareStack(const SpareStack&) = delete;
    SpareStack& operator=(const SpareStack&) = delete;

private:
    using Memory = std::array<char, 65536>;  // Room for the largest processor state, many times.
    std::unique_ptr<Memory> memory_;
};

void set_innermost(const ActiveCall* call) {
    innermost = call;
    if (own_post != nullptr) {
        own_post->call.store(call, std::memory_order_release);
    }
}

/// The call to blame for what happens on this thread.
const ActiveCall* culprit() {
    if (own_post != nullptr) {
        return innermost;
    }
    for (const Post& post : posts) {
        if (const ActiveCall* call = post.call.load(std::memory_order_acquire)) {
            return call;
        }
    }
    return nullptr;
}

/// Safe in a signal handler.
void write_to_stderr(std::initializer_list<const char*> pieces) {
    for (const char* piece : pieces) {
        if (write(STDERR_FILENO, piece, std::strlen(piece)) < 0) {
            return;
        }
    }
}

void on_fatal_signal(int number) {
    for (const FatalSignal& fatal : fatal_signals) {
        if (fatal.number != number) {
            continue;
        }
        if (const ActiveCall* active = culprit()) {
            write_to_stderr({"\nphisd: ", active->plugin, " crashed in ", active->call,
                             own_post == nullptr ? ", on another thread (" : " (", fatal.words,
                             ")\n"});
        }
        sigaction(number, &fatal.earlier, nullptr);
    }
    raise(number);
}

void on_process_exit() {
    if (const ActiveCall* active = innermost) {
        std::fflush(nullptr);
        write_to_stderr({"\nphisd: ", active->plugin, " ended the process in ", active->call,
                         "; it should return a status instead\n"});
        _exit(code_after_exit);
    }
}

}  // namespace

ActiveCall::ActiveCall(const char* plugin_label, const char* call_name)
    : plugin(plugin_label), call(call_name), outer_(innermost) {
    if (own_post == nullptr && watching.load(std::memory_order_relaxed)) {
        thread_local const SpareStack spare;
        own_post = &posts[posts_taken++ % posts.size()];
    }
    set_innermost(this);
}

ActiveCall::~ActiveCall() { set_innermost(outer_); }

const ActiveCall* ActiveCall::current() { return innermost; }

void name_crashing_plugins(int exit_code) {
    code_after_exit = exit_code;
    if (watching.exchange(true)) {
        return;
    }
    struct sigaction action {};
    action.sa_handler = on_fatal_signal;
    action.sa_flags = SA_ONSTACK;
    for (FatalSignal& fatal : fatal_signals) {
        sigaction(fatal.number, &action, &fatal.earlier);
    }
    std::atexit(on_process_exit);
}

}  // namespace phisd::loader
