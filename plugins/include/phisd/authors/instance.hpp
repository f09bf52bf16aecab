// Holds an author's object behind the ABI's `self`, and keeps its exceptions from crossing.
#pragma once

#include <phisd/authors/host.hpp>
#include <phisd/authors/problem_view.hpp>

#include <cstring>
#include <new>
#include <type_traits>

namespace phisd::plugin::detail {

template <class Body>
phisd_status guarded(const phisd_host* host, const Body& body) noexcept {
    const auto fail = [host](phisd_status status, const char* reason) {
        host->message(host->context, PHISD_MESSAGE_REASON, reason);
        return status;
    };
    try {
        body();
        return PHISD_OK;
    } catch (const StatusError& error) {
        return fail(error.status, error.what());
    } catch (const std::bad_alloc&) {
        return fail(PHISD_FAILED, "out of memory");
    } catch (const std::exception& error) {
        return fail(PHISD_FAILED, error.what());
    } catch (...) {
        return fail(PHISD_FAILED, "it threw something that is not a std::exception");
    }
}

template <class T>
struct Instance {
    explicit Instance(const phisd_host* raw) : host(raw), object(construct(Host(raw))) {
        if constexpr (requires { &T::gradient; }) {
            n = static_cast<Index>(object.size());
        } else {
            n = ProblemView(Host(raw)).size();
        }
    }

    static T construct([[maybe_unused]] const Host& host) {
        if constexpr (std::is_constructible_v<T, const Host&> && !std::is_aggregate_v<T>) {
            return T(host);
        } else {
            return T();
        }
    }

    /// Runs `body` on the instance behind `self`.
    template <class Body>
    static phisd_status call(void* self, const Body& body) noexcept {
        auto& instance = *static_cast<Instance*>(self);
        return guarded(instance.host, [&] { body(instance); });
    }

    /// `count` vectors from vector `first` of a block.
    template <class Number>
    std::span<Number> span(Number* block, Index first = 0, Index count = 1) const {
        return {block + first * n, static_cast<std::size_t>(count * n)};
    }

    const phisd_host* host;
    T object;
    Index n = 0;
    // What calls hand back must outlive them.
    StateFile file;
    StateFile input_format_file;
    std::vector<double> states;
    GridSetting setting;
    std::vector<double> memory;
};

/// Copies as much of `value` as the caller's struct has room for, and keeps its `size`.
template <class Info>
void hand_back(Info value, Info* out) {
    value.size = out->size;
    std::memcpy(out, &value, std::min<std::size_t>(out->size, sizeof value));
}

/// A table of the given functions that lives as long as the library.
template <class Table, auto... functions>
inline constexpr Table table{sizeof(Table), functions...};

}  // namespace phisd::plugin::detail
