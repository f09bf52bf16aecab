// The C function tables of a problem class.
#pragma once

#include <phisd/authors/instance.hpp>

#include <string_view>

namespace phisd::plugin::detail {

template <class T>
struct ProblemTables {
    using Self = Instance<T>;
    static constexpr std::int32_t kind = PHISD_KIND_PROBLEM;

    static constexpr bool has_field = requires { &T::field_info; };

    static const void* find(std::string_view name) {
        const void* found = nullptr;
        const auto offer = [&](std::string_view offered, const auto& functions) {
            found = name == offered ? &functions : found;
        };
        offer(PHISD_PROBLEM, table<phisd_problem, unknowns, gradient>);
        offer(PHISD_NON_GRADIENT, table<phisd_problem, unknowns, gradient>);
        if constexpr (requires { &T::energy; }) {
            offer(PHISD_ENERGY, table<phisd_energy, energy>);
        }
        if constexpr (requires { &T::start; }) {
            offer(PHISD_START, table<phisd_start, start>);
        }
        if constexpr (requires { &T::traits; }) {
            offer(PHISD_TRAITS, table<phisd_traits, traits>);
        }
        if constexpr (requires { &T::hessian_product; }) {
            offer(PHISD_HESSIAN_PRODUCT, table<phisd_hessian_product, linearize, product>);
        }
        if constexpr (requires { &T::sparse_hessian; }) {
            offer(PHISD_SPARSE_HESSIAN, table<phisd_matrix, sparse_hessian>);
        }
        if constexpr (requires { &T::stiffness; }) {
            offer(PHISD_STIFFNESS, table<phisd_matrix, stiffness>);
        }
        if constexpr (has_field) {
            offer(PHISD_FIELD, table<phisd_field, grid, field, symbol>);
        }
        // With both members, `provides` says which table an instance has.
        if constexpr (requires { &T::grid; } && (!has_field || requires { &T::provides; })) {
            offer(PHISD_GRID, table<phisd_grid, grid>);
        }
        if constexpr (requires { &T::coarse_grid_setting; }) {
            offer(PHISD_COARSE_GRID, table<phisd_coarse_grid, coarse_grid_setting>);
        }
        if constexpr (requires { &T::zero_modes; }) {
            offer(PHISD_ZERO_MODES, table<phisd_zero_modes, zero_mode_limits, zero_modes>);
        }
        if constexpr (requires { &T::sphere_constraint; }) {
            offer(PHISD_SPHERES, table<phisd_spheres, spheres>);
        }
        if constexpr (requires { &T::inner_product_matrix; }) {
            offer(PHISD_MASS, table<phisd_mass, mass>);
        }
        if constexpr (requires { &T::distance; }) {
            offer(PHISD_DISTANCE, table<phisd_distance, distance>);
        }
        if constexpr (requires { &T::symmetry_generators; }) {
            offer(PHISD_SYMMETRY, table<phisd_symmetry, symmetry_generators, apply_symmetry>);
        }
        if constexpr (requires { &T::atoms; }) {
            offer(PHISD_ATOMS, table<phisd_atoms, atoms>);
        }
        if constexpr (requires { &T::state_file; }) {
            offer(PHISD_STATE_FILE, table<phisd_state_file, state_file>);
        }
        if constexpr (requires { &T::input_format_file; }) {
            offer(PHISD_INPUT_FORMAT, table<phisd_state_file, input_format_file>);
        }
        if constexpr (requires { &T::states_in_file; }) {
            offer(PHISD_STATE_READER, table<phisd_state_reader, states_in_file>);
        }
        if constexpr (requires { &T::partition; }) {
            offer(PHISD_PARTITION, table<phisd_partition, partition, sum>);
        }
        return found;
    }

    static phisd_status unknowns(void* self, Index* n) {
        return Self::call(self, [&](Self& s) { *n = s.n; });
    }
    static phisd_status gradient(void* self, const double* x, double* g) {
        return Self::call(self, [&](Self& s) { s.object.gradient(s.span(x), s.span(g)); });
    }
    static phisd_status energy(void* self, const double* x, double* value) {
        return Self::call(self, [&](Self& s) { *value = s.object.energy(s.span(x)); });
    }
    static phisd_status start(void* self, std::uint64_t seed, double* x) {
        return Self::call(self, [&](Self& s) { s.object.start(seed, s.span(x)); });
    }
    static phisd_status traits(void* self, phisd_traits_info* info) {
        return Self::call(self, [&](Self& s) {
            const Traits own = s.object.traits();
            hand_back({0, own.costly_gradient ? PHISD_TRAIT_COSTLY_GRADIENT : 0U, own.index,
                       own.block_size, own.residual_weight, own.length},
                      info);
        });
    }
    static phisd_status linearize(void* self, const double* x) {
        return Self::call(self, [&]([[maybe_unused]] Self& s) {
            if constexpr (requires { &T::linearize; }) {
                s.object.linearize(s.span(x));
            }
        });
    }
    static phisd_status product(void* self, const double* x, Index count, const double* v,
                                double* out) {
        return Self::call(self, [&](Self& s) {
            for (Index j = 0; j < count; ++j) {
                s.object.hessian_product(s.span(x), s.span(v, j), s.span(out, j));
            }
        });
    }
    static phisd_status sparse_hessian(void* self, const double* x, phisd_csr* out) {
        return Self::call(self, [&](Self& s) { lend(s.object.sparse_hessian(s.span(x)), out); });
    }
    static phisd_status stiffness(void* self, const double* /*x*/, phisd_csr* out) {
        return Self::call(self, [&](Self& s) { lend(s.object.stiffness(), out); });
    }
    static phisd_status grid(void* self, Grid* info) {
        return Self::call(self, [&](Self& s) { hand_back<Grid>(s.object.grid(), info); });
    }
    static phisd_status field(void* self, FieldInfo* info) {
        return Self::call(self,
                          [&](Self& s) { hand_back<FieldInfo>(s.object.field_info(), info); });
    }

    static phisd_status symbol(void* self, Index component, Index count, const double* k,
                               double* values) {
        return Self::call(self, [&]([[maybe_unused]] Self& s) {
            if constexpr (requires { &T::field_symbol; }) {
                s.object.field_symbol(component, In(k, k + count), Out(values, values + count));
            } else {
                throw std::logic_error("the problem has no member field_symbol");
            }
        });
    }

    static phisd_status spheres(void* self, Index* length, double* radius) {
        return Self::call(self, [&](Self& s) {
            const SphereConstraint own = s.object.sphere_constraint();
            *length = own.length;
            *radius = own.radius;
        });
    }

    static phisd_status mass(void* self, phisd_csr* out) {
        return Self::call(self, [&](Self& s) { lend(s.object.inner_product_matrix(), out); });
    }

    static phisd_status coarse_grid_setting(void* self, const Index* points, const char** name,
                                            const char** text) {
        return Self::call(self, [&](Self& s) {
            s.setting = s.object.coarse_grid_setting(std::span(points, s.object.grid().dimensions));
            *name = s.setting.name.c_str();
            *text = s.setting.text.c_str();
        });
    }
    static phisd_status zero_mode_limits(void* self, Index* most, Index* constraints) {
        return Self::call(self, [&](Self& s) {
            const ZeroModeLimits limits = s.object.zero_mode_limits();
            *most = limits.most;
            *constraints = limits.constraints;
        });
    }
    static phisd_status zero_modes(void* self, const double* x, Index* count, double* modes) {
        return Self::call(self, [&](Self& s) {
            *count =
                s.object.zero_modes(s.span(x), s.span(modes, 0, s.object.zero_mode_limits().most));
        });
    }
    static phisd_status distance(void* self, const double* a, const double* b, double* value) {
        return Self::call(self, [&](Self& s) { *value = s.object.distance(s.span(a), s.span(b)); });
    }
    static phisd_status symmetry_generators(void* self, Index* count) {
        return Self::call(self, [&](Self& s) { *count = s.object.symmetry_generators(); });
    }
    static phisd_status apply_symmetry(void* self, Index generator, const double* x,
                                       double* image) {
        return Self::call(
            self, [&](Self& s) { s.object.apply_symmetry(generator, s.span(x), s.span(image)); });
    }
    static phisd_status atoms(void* self, const double* x, Atoms* info) {
        return Self::call(self,
                          [&](Self& s) { hand_back<Atoms>(s.object.atoms(s.span(x)), info); });
    }
    static phisd_status state_file(void* self, const double* x, const char** suffix,
                                   const char** bytes, Index* length) {
        return Self::call(self, [&](Self& s) {
            s.file = s.object.state_file(s.span(x));
            lend(s.file, suffix, bytes, length);
        });
    }
    static phisd_status input_format_file(void* self, const double* x, const char** suffix,
                                          const char** bytes, Index* length) {
        return Self::call(self, [&](Self& s) {
            s.input_format_file = s.object.input_format_file(s.span(x));
            lend(s.input_format_file, suffix, bytes, length);
        });
    }
    static phisd_status states_in_file(void* self, const char* path, Index most, Index* count,
                                       const double** states) {
        return Self::call(self, [&](Self& s) {
            s.states = s.object.states_in_file(path, most);
            *count = std::ssize(s.states) / s.n;
            *states = s.states.data();
        });
    }
    static phisd_status partition(void* self, Partition* info) {
        return Self::call(self, [&](Self& s) { hand_back<Partition>(s.object.partition(), info); });
    }
    static phisd_status sum(void* self, Index count, double* values) {
        return Self::call(
            self, [&](Self& s) { s.object.sum(Out(values, static_cast<std::size_t>(count))); });
    }

    static void lend(const StateFile& file, const char** suffix, const char** bytes,
                     Index* length) {
        *suffix = file.suffix.c_str();
        *bytes = file.bytes.data();
        *length = std::ssize(file.bytes);
    }
    static void lend(const Csr& matrix, phisd_csr* out) { hand_back(matrix.view(), out); }
    /// The host reads the matrix after the call: keep it in the object and return a reference.
    static void lend(Csr&& matrix, phisd_csr* out) = delete;
};

}  // namespace phisd::plugin::detail
