// The C function tables of a metric class.
#pragma once

#include <phisd/authors/instance.hpp>

#include <string_view>

namespace phisd::plugin::detail {

template <class T>
struct MetricTables {
    using Self = Instance<T>;
    static constexpr std::int32_t kind = PHISD_KIND_METRIC;

    static const void* find(std::string_view name) {
        const void* found = nullptr;
        const auto offer = [&](std::string_view offered, const auto& functions) {
            found = name == offered ? &functions : found;
        };
        offer(PHISD_METRIC, table<phisd_metric, update, solve>);
        if constexpr (requires { &T::apply; }) {
            offer(PHISD_APPLY, table<phisd_apply, apply>);
        }
        if constexpr (requires { &T::update_cost; }) {
            offer(PHISD_UPDATE_COST, table<phisd_update_cost, update_cost>);
        }
        if constexpr (requires { &T::save; }) {
            offer(PHISD_MEMORY, table<phisd_memory, save, restore>);
        }
        return found;
    }

    static phisd_status update(void* self, const double* x) {
        return Self::call(self, [&](Self& s) { s.object.update(s.span(x)); });
    }
    static phisd_status solve(void* self, Index count, const double* b, double* out) {
        return Self::call(self, [&](Self& s) {
            if constexpr (requires { &T::solve_block; }) {
                s.object.solve_block(count, s.span(b, 0, count), s.span(out, 0, count));
            } else {
                for (Index j = 0; j < count; ++j) {
                    s.object.solve(s.span(b, j), s.span(out, j));
                }
            }
        });
    }
    static phisd_status apply(void* self, Index count, const double* v, double* out) {
        return Self::call(self, [&](Self& s) {
            for (Index j = 0; j < count; ++j) {
                s.object.apply(s.span(v, j), s.span(out, j));
            }
        });
    }
    static phisd_status update_cost(void* self, double* solves) {
        return Self::call(self, [&](Self& s) { *solves = s.object.update_cost(); });
    }
    static phisd_status save(void* self, Index* count, const double** values) {
        return Self::call(self, [&](Self& s) {
            s.memory = s.object.save();
            *count = std::ssize(s.memory);
            *values = s.memory.data();
        });
    }
    static phisd_status restore(void* self, Index count, const double* values) {
        return Self::call(
            self, [&](Self& s) { s.object.restore(In(values, static_cast<std::size_t>(count))); });
    }
};

}  // namespace phisd::plugin::detail
