// What a problem plugin offers, and what it says is fixed for its lifetime.
#pragma once

#include "instance.hpp"

namespace phisd::loader {

/// Each but the first may be null.
struct ProblemTables {
    explicit ProblemTables(Instance& instance);

    const phisd_problem* problem;
    const phisd_energy* energy;
    const phisd_start* start;
    const phisd_traits* traits;
    const phisd_hessian_product* hessian_product;
    const phisd_matrix* sparse_hessian;
    const phisd_matrix* stiffness;
    const phisd_grid* grid;
    const phisd_coarse_grid* coarse_grid;
    const phisd_zero_modes* zero_modes;
    const phisd_distance* distance;
    const phisd_atoms* atoms;
    const phisd_state_file* state_file;
    const phisd_partition* partition;
};

/// Asks, and throws PluginError for an answer that cannot be right.
Traits read_traits(Instance& instance, const ProblemTables& tables);

static_assert(static_cast<int>(Boundary::periodic) ==
              PHISD_BOUNDARY_PERIODIC - PHISD_BOUNDARY_DIRICHLET);

}  // namespace phisd::loader
