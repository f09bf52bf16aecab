// The C++20 layer for plugin authors: header-only, over the C ABI. SPDX-License-Identifier: MIT
//
// A plugin is a class and one macro. Members are found by name, so one with the wrong signature
// fails to compile. Exceptions become statuses: see authors/types.hpp.
//
// A problem is constructed from `const Host&` or from nothing, and has
//     Index size();
//     void gradient(In x, Out g);
// and any of
//     double energy(In x);
//     void start(std::uint64_t seed, Out x);
//     Traits traits();
//     void linearize(In x);
//     void hessian_product(In x, In v, Out hv);       one vector at a time
//     const Csr& sparse_hessian(In x);
//     const Csr& stiffness();
//     Grid grid();
//     FieldInfo field_info();                         with grid(), and perhaps the next
//     void field_symbol(Index component, In k, Out values);
//     SphereConstraint sphere_constraint();
//     const Csr& inner_product_matrix();              the mass matrix
//     GridSetting coarse_grid_setting(std::span<const Index> points);
//     Index zero_modes(In x, Out modes);              with ZeroModeLimits zero_mode_limits();
//     double distance(In a, In b);
//     void apply_symmetry(Index k, In x, Out image);  with Index symmetry_generators();
//     Atoms atoms(In x);
//     StateFile state_file(In x);
//     StateFile input_format_file(In x);
//     std::vector<double> states_in_file(const std::string& path, Index most);
//     Partition partition();                          with void sum(Out values);
// With `non_gradient` in its traits it is the system dx/dt = -g(x), and has no `energy`.
//
// A metric is constructed from `const Host&`, which gives it a ProblemView, and has
//     void update(In x);
//     void solve(In b, Out y);                        or solve_block(Index count, In b, Out y)
// and any of
//     void apply(In v, Out mv);
//     double update_cost();
//     std::vector<double> save();                     with void restore(In values);
//
// Either may have `bool provides(std::string_view extension)` to withhold an extension at run time.
// An optional member that is misspelt, private or overloaded is taken to be absent.
#pragma once

#include <phisd/authors/export.hpp>
#include <phisd/authors/noise.hpp>
#include <phisd/authors/problem_view.hpp>

/// Exports a problem. The arguments after the class initialise a `Description`.
#define PHISD_EXPORT_PROBLEM(Class, ...) PHISD_DETAIL_EXPORT(ProblemTables<Class>, __VA_ARGS__)

/// Exports a metric. The arguments after the class initialise a `Description`.
#define PHISD_EXPORT_METRIC(Class, ...) PHISD_DETAIL_EXPORT(MetricTables<Class>, __VA_ARGS__)

#define PHISD_DETAIL_EXPORT(Tables, ...)                                                  \
    extern "C" PHISD_EXPORT const phisd_plugin* phisd_plugin_entry() {                    \
        using namespace ::phisd::plugin;                                                  \
        static const Description description{__VA_ARGS__};                                \
        static const phisd_plugin plugin = detail::describe<detail::Tables>(description); \
        return &plugin;                                                                   \
    }
