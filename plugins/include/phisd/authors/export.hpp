// The C descriptor of a problem or metric class.
#pragma once

#include <phisd/authors/description.hpp>
#include <phisd/authors/metric_tables.hpp>
#include <phisd/authors/problem_tables.hpp>

namespace phisd::plugin::detail {

template <class Tables>
struct Lifetime {
    using Self = typename Tables::Self;

    static phisd_status create(const phisd_host* host, void** self) {
        return guarded(host, [&] { *self = new Self(host); });
    }

    static void destroy(void* self) { delete static_cast<Self*>(self); }

    static const void* extension(void* self, const char* name, std::uint32_t revision) {
        bool offered = revision == 1;
        Self::call(self, [&]([[maybe_unused]] Self& s) {
            if constexpr (requires { &decltype(s.object)::provides; }) {
                offered = offered && s.object.provides(name);
            }
        });
        return offered ? Tables::find(name) : nullptr;
    }
};

template <class Tables>
phisd_plugin describe(const Description& description) {
    return {sizeof(phisd_plugin),
            PHISD_ABI_VERSION,
            Tables::kind,
            description.flags,
            description.name,
            description.summary,
            std::ssize(description.parameters),
            description.parameters.data(),
            Lifetime<Tables>::create,
            Lifetime<Tables>::destroy,
            Lifetime<Tables>::extension};
}

}  // namespace phisd::plugin::detail
