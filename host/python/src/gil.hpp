// Taking the GIL on a thread that may outlive the interpreter.
//
// Before 3.14, Python ends a daemon thread that asks for the GIL during shutdown by pthread_exit.
// That unwinds the stack, and the process aborts at the first frame that is noexcept or catches
// everything. So such a thread sleeps where it is until the process ends, as it does from 3.14 on.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <utility>

namespace phisd::python {

namespace nb = nanobind;

[[noreturn]] inline void sleep_until_exit() {
    while (true) {
        pause();
    }
}

/// Calls a function of Python's C API that may wait for the GIL. Inlined into a noexcept caller,
/// it might not be unwound at all.
template <class Call>
[[gnu::noinline]] void outlast_shutdown(const Call& call) {
    struct Guard {
        bool returned = false;
        ~Guard() {
            if (!returned) {
                sleep_until_exit();
            }
        }
    } guard;
    call();
    guard.returned = true;
}

/// Lets the GIL go for its lifetime.
class WithoutGil {
public:
    WithoutGil() = default;
    ~WithoutGil() {
        outlast_shutdown([this] { PyEval_RestoreThread(state_); });
    }
    WithoutGil(const WithoutGil&) = delete;
    WithoutGil& operator=(const WithoutGil&) = delete;

private:
    PyThreadState* state_ = PyEval_SaveThread();
};

/// Holds the GIL for its lifetime, on any thread.
class WithGil {
public:
    WithGil() {
        outlast_shutdown([this] { state_ = PyGILState_Ensure(); });
    }
    ~WithGil() { PyGILState_Release(state_); }
    WithGil(const WithGil&) = delete;
    WithGil& operator=(const WithGil&) = delete;

private:
    PyGILState_STATE state_{};
};

/// `function(arguments...)`. Python code lets the GIL go and takes it again at any time.
template <class... Arguments>
nb::object call_python(const nb::object& function, Arguments&&... arguments) {
    const nb::tuple packed = nb::make_tuple(std::forward<Arguments>(arguments)...);
    PyObject* result = nullptr;
    outlast_shutdown([&] { result = PyObject_CallObject(function.ptr(), packed.ptr()); });
    if (result == nullptr) {
        throw nb::python_error();
    }
    return nb::steal(result);
}

}  // namespace phisd::python
