// What a problem plugin offers, and what it says is fixed for its lifetime.
#pragma once

#include "instance.hpp"

#include <cmath>

namespace phisd::loader {

/// Each but `problem` may be null.
struct ProblemTables {
    explicit ProblemTables(Instance& instance);

    const phisd_problem* non_gradient;
    const phisd_problem* problem;  ///< That one, if the instance has it.
    const phisd_energy* energy;
    const phisd_start* start;
    const phisd_traits* traits;
    const phisd_hessian_product* hessian_product;
    const phisd_matrix* sparse_hessian;
    const phisd_matrix* stiffness;
    const phisd_grid* grid;
    const phisd_field* field;
    const phisd_coarse_grid* coarse_grid;
    const phisd_spheres* spheres;
    const phisd_mass* mass;
    const phisd_zero_modes* zero_modes;
    const phisd_distance* distance;
    const phisd_symmetry* symmetry;
    const phisd_atoms* atoms;
    const phisd_state_file* state_file;
    const phisd_state_file* input_format;
    const phisd_state_reader* state_reader;
    const phisd_partition* partition;
};

/// Asks, and throws PluginError for an answer that cannot be right.
Traits read_traits(Instance& instance, const ProblemTables& tables);

inline bool is_positive(double number) { return number > 0 && std::isfinite(number); }

}  // namespace phisd::loader
