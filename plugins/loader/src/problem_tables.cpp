#include "problem_tables.hpp"

#include <phisd/core/constraints.hpp>

#include "csr.hpp"
#include "grid_tables.hpp"

#include <fmt/format.h>

namespace phisd::loader {

namespace {

Partition read_partition(Instance& instance, const phisd_partition& table, Index n) {
    auto info = sized<phisd_partition_info>();
    instance.call("partition", table.partition, &info);
    if (info.rank < 0 || info.rank >= info.ranks || info.offset < 0 || info.total < n ||
        info.offset > info.total - n || (info.ranks == 1 && info.total != n)) {
        instance.fault("partition", fmt::format("rank {} of {}, with {} unknowns from {} of {}",
                                                info.rank, info.ranks, n, info.offset, info.total));
    }
    return {info.rank, info.ranks, info.offset, info.total};
}

void read_preferences(Instance& instance, const phisd_traits& table, Traits& traits) {
    phisd_traits_info info{sizeof info,  0, traits.index, traits.block_size, traits.residual_weight,
                           traits.length};
    instance.call("traits", table.traits, &info);
    if (info.index < 0 || info.block_size < 0 || !is_positive(info.residual_weight) ||
        !(info.length == 0 || is_positive(info.length))) {
        instance.fault("traits",
                       fmt::format("index {}, block_size {}, residual_weight {} and length {}; "
                                   "the weight must be positive, and none negative",
                                   info.index, info.block_size, info.residual_weight, info.length));
    }
    traits.index = info.index;
    traits.block_size = info.block_size;
    traits.residual_weight = info.residual_weight;
    traits.length = info.length;
    traits.costly_gradient = (info.flags & PHISD_TRAIT_COSTLY_GRADIENT) != 0;
}

void read_zero_mode_limits(Instance& instance, const phisd_zero_modes& table, Traits& traits) {
    /// The modes need not be independent, so there may be more than unknowns: six for one atom.
    constexpr Index most_dependent_modes = 64;
    instance.call("zero_modes.limits", table.limits, &traits.most_zero_modes, &traits.constraints);
    if (traits.constraints < 0 || traits.constraints > traits.most_zero_modes ||
        traits.most_zero_modes - most_dependent_modes > traits.partition.total) {
        instance.fault(
            "zero_modes.limits",
            fmt::format("{} constraints among at most {} modes, for {} unknowns",
                        traits.constraints, traits.most_zero_modes, traits.partition.total));
    }
}

std::shared_ptr<const Geometry> read_geometry(Instance& instance, const ProblemTables& tables,
                                              const Traits& traits) {
    if (traits.partition.ranks > 1 || traits.constraints > 0) {
        instance.fault("extension",
                       fmt::format("{}, which goes neither with constraints among "
                                   "the zero modes nor with several processes",
                                   tables.mass != nullptr ? PHISD_MASS : PHISD_SPHERES));
    }
    Mass mass;
    if (tables.mass != nullptr) {
        auto matrix = sized<phisd_csr>();
        instance.call("mass", tables.mass->mass, &matrix);
        mass = make_mass(checked_matrix(instance, "mass", matrix, traits, true));
    }
    if (tables.spheres == nullptr) {
        return make_weighted_space(mass);
    }
    Index length = 0;
    double radius = 0;
    instance.call("spheres", tables.spheres->spheres, &length, &radius);
    if (length < 2 || traits.size % length != 0 || !is_positive(radius)) {
        instance.fault("spheres", fmt::format("a length of {} and a radius of {} for {} unknowns",
                                              length, radius, traits.size));
    }
    return make_spheres(traits.size, length, radius, mass);
}

}  // namespace

ProblemTables::ProblemTables(Instance& instance)
    : non_gradient(instance.table<phisd_problem>(PHISD_NON_GRADIENT, {"unknowns", "gradient"})),
      problem(non_gradient != nullptr ? non_gradient
                                      : instance.required_table<phisd_problem>(
                                            PHISD_PROBLEM, {"unknowns", "gradient"})),
      energy(instance.table<phisd_energy>(PHISD_ENERGY, {"energy"})),
      start(instance.table<phisd_start>(PHISD_START, {"start"})),
      traits(instance.table<phisd_traits>(PHISD_TRAITS, {"traits"})),
      hessian_product(
          instance.table<phisd_hessian_product>(PHISD_HESSIAN_PRODUCT, {nullptr, "product"})),
      sparse_hessian(instance.table<phisd_matrix>(PHISD_SPARSE_HESSIAN, {"matrix"})),
      stiffness(instance.table<phisd_matrix>(PHISD_STIFFNESS, {"matrix"})),
      grid(instance.table<phisd_grid>(PHISD_GRID, {"grid"})),
      field(instance.table<phisd_field>(PHISD_FIELD, {"grid", "field", nullptr})),
      coarse_grid(instance.table<phisd_coarse_grid>(PHISD_COARSE_GRID, {"setting"})),
      spheres(instance.table<phisd_spheres>(PHISD_SPHERES, {"spheres"})),
      mass(instance.table<phisd_mass>(PHISD_MASS, {"mass"})),
      zero_modes(instance.table<phisd_zero_modes>(PHISD_ZERO_MODES, {"limits", "modes"})),
      distance(instance.table<phisd_distance>(PHISD_DISTANCE, {"distance"})),
      symmetry(instance.table<phisd_symmetry>(PHISD_SYMMETRY, {"generators", "apply"})),
      atoms(instance.table<phisd_atoms>(PHISD_ATOMS, {"atoms"})),
      state_file(instance.table<phisd_state_file>(PHISD_STATE_FILE, {"format"})),
      input_format(instance.table<phisd_state_file>(PHISD_INPUT_FORMAT, {"format"})),
      state_reader(instance.table<phisd_state_reader>(PHISD_STATE_READER, {"read"})),
      partition(instance.table<phisd_partition>(PHISD_PARTITION, {"partition", "sum"})) {}

Traits read_traits(Instance& instance, const ProblemTables& tables) {
    Traits traits{.name = instance.host().name(),
                  .has_energy = tables.energy != nullptr,
                  .has_start = tables.start != nullptr,
                  .has_hessian_product = tables.hessian_product != nullptr,
                  .has_sparse_hessian = tables.sparse_hessian != nullptr,
                  .has_stiffness = tables.stiffness != nullptr,
                  .has_distance = tables.distance != nullptr,
                  .has_atoms = tables.atoms != nullptr,
                  .has_state_file = tables.state_file != nullptr,
                  .non_gradient = tables.non_gradient != nullptr};
    // With the first of these, an earlier host would take the system for a gradient.
    for (const char* name : {PHISD_PROBLEM, PHISD_ENERGY}) {
        if (traits.non_gradient && instance.table<void>(name, {}) != nullptr) {
            instance.fault("extension", fmt::format("{} beside {}, which rules it out", name,
                                                    PHISD_NON_GRADIENT));
        }
    }
    instance.call("unknowns", tables.problem->unknowns, &traits.size);
    traits.partition.total = traits.size;
    if (tables.partition != nullptr && traits.size >= 0) {
        traits.partition = read_partition(instance, *tables.partition, traits.size);
    }
    if (traits.partition.total < 1) {
        instance.fault("unknowns", fmt::format("{}; there must be at least one", traits.size));
    }
    if (tables.traits != nullptr) {
        read_preferences(instance, *tables.traits, traits);
    }
    traits.grid = read_grid(instance, tables, traits.partition.total);
    if (traits.grid && !traits.grid->inside.empty() && traits.partition.ranks > 1) {
        instance.fault("field", "a domain within the box, which takes one process");
    }
    if (tables.zero_modes != nullptr) {
        read_zero_mode_limits(instance, *tables.zero_modes, traits);
    }
    if (tables.mass != nullptr || tables.spheres != nullptr) {
        traits.geometry = read_geometry(instance, tables, traits);
    }
    return traits;
}

}  // namespace phisd::loader
