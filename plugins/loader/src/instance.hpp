// One created plugin. Every call into it goes through here.
#pragma once

#include "active_call.hpp"
#include "host.hpp"

#include <initializer_list>

namespace phisd::loader {

class Instance {
public:
    /// A table's functions in order, as of its first revision; null for one that may be null.
    using Functions = std::initializer_list<const char*>;

    Instance(const phisd_plugin& entry, std::unique_ptr<Host> host);
    ~Instance();
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;

    [[nodiscard]] Host& host() const { return *host_; }

    /// Null if the instance lacks the table. Throws if that is short or has a null function.
    template <class Table>
    const Table* table(const char* name, Functions functions) {
        return static_cast<const Table*>(checked_table(name, functions));
    }
    template <class Table>
    const Table* required_table(const char* name, Functions functions) {
        const Table* found = table<Table>(name, functions);
        if (found == nullptr) {
            fault("extension", std::string("no table for ") + name + ", which is required");
        }
        return found;
    }

    /// Calls `function(self, arguments...)`, and throws unless that succeeds.
    template <class Function, class... Arguments>
    void call(const char* name, Function function, Arguments... arguments) {
        host_->conclude(name, enter(name, [&] { return function(self_, arguments...); }));
    }

    /// The same, but returns false for PHISD_OUTSIDE_DOMAIN.
    template <class Function, class... Arguments>
    bool evaluate(const char* name, Function function, Arguments... arguments) {
        const phisd_status status = enter(name, [&] { return function(self_, arguments...); });
        host_->conclude(name, status == PHISD_OUTSIDE_DOMAIN ? PHISD_OK : status);
        return status == PHISD_OK;
    }

    /// Blames a crash on this plugin while the host reads what `call` handed back.
    [[nodiscard]] ActiveCall reading(const char* what) const {
        return {host_->label().c_str(), what};
    }

    /// Throws "<plugin>: <call> gave <what>".
    [[noreturn]] void fault(const char* call, const std::string& what) const;

private:
    template <class Body>
    auto enter(const char* name, const Body& body) {
        const ActiveCall active(host_->label().c_str(), name);
        try {
            return body();
        } catch (const std::exception& error) {
            fault(name, std::string("an exception, which must not cross the ABI: ") + error.what());
        } catch (...) {
            fault(name, "an exception, which must not cross the ABI");
        }
    }

    const void* checked_table(const char* name, Functions functions);
    void destroy() noexcept;

    const phisd_plugin* entry_;
    std::unique_ptr<Host> host_;
    void* self_ = nullptr;
};

/// A zeroed struct for a callee to fill, with its size set.
template <class Info>
Info sized() {
    Info info{};
    info.size = sizeof info;
    return info;
}

}  // namespace phisd::loader
