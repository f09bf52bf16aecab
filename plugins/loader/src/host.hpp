// The phisd_host that one instance is given.
#pragma once

#include <phisd/plugin.h>
#include <phisd/loader/plugin.hpp>

#include "parameters.hpp"

#include <exception>

namespace phisd::loader {

class Host {
public:
    /// Checks the settings, and throws BadInput.
    Host(const Descriptor& descriptor, const Settings& given, Environment environment);
    virtual ~Host() = default;
    Host(const Host&) = delete;
    Host& operator=(const Host&) = delete;

    [[nodiscard]] const phisd_host* raw() const { return &raw_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const std::string& label() const { return label_; }
    [[nodiscard]] const std::shared_ptr<ThreadPool>& pool() const { return environment_.pool; }

    /// Throws what was kept during the plugin's call, or else what its status means.
    void conclude(const char* call, phisd_status status);

protected:
    /// The tables that a subclass adds.
    virtual const void* find_table(std::string_view /*name*/) { return nullptr; }

    /// Runs `body` for the plugin. An exception must not cross its frames, so it is kept for
    /// `conclude`, and until then every question fails.
    template <class Body>
    phisd_status answer(const Body& body) noexcept {
        try {
            return kept_ ? PHISD_FAILED : body();
        } catch (...) {
            kept_ = std::current_exception();
            return PHISD_FAILED;
        }
    }

    /// Declines a question. The plugin may do without the answer; if it fails with the same
    /// status, this is the reason that the user sees.
    phisd_status decline(phisd_status status, std::string reason);

private:
    struct Callbacks;

    std::string name_;
    std::string label_;
    Environment environment_;
    std::vector<Value> values_;
    std::vector<phisd_value> raw_values_;
    phisd_host raw_;

    std::string reason_;
    std::exception_ptr kept_;
    phisd_status declined_status_ = PHISD_OK;
    std::string declined_reason_;
};

}  // namespace phisd::loader
