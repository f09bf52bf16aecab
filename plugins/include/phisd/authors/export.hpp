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
        const std::string_view asked = name;
        bool offered = revision == 1;
        bool non_gradient = false;
        Self::call(self, [&]([[maybe_unused]] Self& s) {
            if constexpr (requires { s.object.traits().non_gradient; }) {
                non_gradient = (asked == PHISD_PROBLEM || asked == PHISD_NON_GRADIENT) &&
                               s.object.traits().non_gradient;
            }
            if constexpr (requires { &decltype(s.object)::provides; }) {
                offered = offered && s.object.provides(name);
            }
        });
        const std::string_view withheld = non_gradient ? PHISD_PROBLEM : PHISD_NON_GRADIENT;
        return offered && asked != withheld ? Tables::find(name) : nullptr;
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
