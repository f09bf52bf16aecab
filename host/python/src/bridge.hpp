// Arrays and calls between the core, which runs without the GIL, and Python.
#pragma once

#include "gil.hpp"

#include <phisd/core/block.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <new>
#include <stdexcept>

namespace phisd::python {

/// A flat NumPy array with its own copy, since users keep and change what they are given.
inline nb::object to_array(In values) {
    constexpr std::align_val_t alignment{64};  // JAX then takes it without another copy.
    auto* copy = static_cast<double*>(operator new(values.size_bytes(), alignment));
    const nb::capsule owner(copy, [](void* held) noexcept { operator delete(held, alignment); });
    std::ranges::copy(values, copy);
    return nb::cast(nb::ndarray<nb::numpy, double>(copy, {values.size()}, owner));
}

template <class Number>
using Contiguous = nb::ndarray<const Number, nb::c_contig, nb::device::cpu>;

template <class Number = double>
std::vector<Number> to_vector(nb::handle object) {
    const auto array = nb::cast<Contiguous<Number>>(object);
    return {array.data(), array.data() + array.size()};
}

inline void copy_to(nb::handle object, Out out) {
    const auto values = nb::cast<Contiguous<double>>(object);
    if (values.size() != out.size()) {
        throw std::length_error("a callback returned an array of the wrong size");
    }
    std::copy_n(values.data(), values.size(), out.begin());
}

/// Paths cross as bytes, since they need be in no encoding.
inline std::string to_string(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <class Value>
Value field(nb::handle object, const char* name) {
    return nb::cast<Value>(object.attr(name));
}

inline bool has(nb::handle object, const char* name) { return !object.attr(name).is_none(); }

/// One call from Python into the core. It keeps the first exception that Python raises meanwhile,
/// since a plugin may stand between a callback and the caller, and no exception crosses one.
class Bridge {
public:
    /// Runs `body` without the GIL, then raises what a callback raised.
    template <class Body>
    auto run(const Body& body) {
        try {
            const WithoutGil released;
            auto result = body();
            if (!failed_) {
                return result;
            }
        } catch (...) {
            if (!failed_) {
                throw;
            }
        }
        std::rethrow_exception(failure_);
    }

    /// Runs `body` with the GIL, from any thread. A failure unwinds the core.
    template <class Body>
    void call(const Body& body) {
        if (!attempt(body)) {
            throw std::runtime_error("a Python callback raised an exception");
        }
    }

    /// Lets Python's signal handlers run now and then, and after them `body`. False means: stop.
    template <class Body>
    bool poll(const Body& body) {
        constexpr std::chrono::milliseconds interval{20};  // Taking the GIL can take 5 ms.
        thread_local std::chrono::steady_clock::time_point due;
        if (const auto now = std::chrono::steady_clock::now(); now >= due) {
            due = now + interval;
            attempt(body);
        }
        return !failed_;
    }

private:
    template <class Body>
    bool attempt(const Body& body) {
        if (began_before_shutdown_ && Py_IsInitialized() == 0) {
            sleep_until_exit();  // There may be no interpreter left to ask.
        }
        const WithGil held;
        try {
            if (!failed_) {
                if (PyErr_CheckSignals() != 0) {
                    throw nb::python_error();
                }
                body();
            }
        } catch (...) {
            if (!std::current_exception()) {
                sleep_until_exit();  // No C++ exception: Python is ending this thread.
            }
            if (!failed_) {
                failure_ = std::current_exception();
                failed_ = true;
            }
        }
        return !failed_;
    }

    bool began_before_shutdown_ = Py_IsInitialized() != 0;
    std::atomic<bool> failed_ = false;
    std::exception_ptr failure_;
};

}  // namespace phisd::python
