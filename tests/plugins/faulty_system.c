/* dx/dt = -g(x) for g = T x, with T tridiagonal and not symmetric, and a fault on request. */
#include "faulty.h"

enum { points = 6 };

typedef struct System {
    const char* fault;
    int64_t row_start[points + 1];
    int64_t column[3 * points];
    double value[3 * points];
} System;

static phisd_status unknowns(void* self, int64_t* n) {
    (void)self;
    *n = points;
    return PHISD_OK;
}

/* Entry (i, i + offset). */
static double band(const System* system, int64_t offset) {
    const double entry = offset == 0 ? 1.7 : offset < 0 ? -1.1 : -0.9;
    return same(system->fault, "sign") ? -entry : entry;
}

static phisd_status gradient(void* self, const double* x, double* g) {
    for (int64_t i = 0; i < points; ++i) {
        g[i] = (i > 0 ? band(self, -1) * x[i - 1] : 0) + band(self, 0) * x[i] +
               (i + 1 < points ? band(self, 1) * x[i + 1] : 0);
    }
    return PHISD_OK;
}

static phisd_status energy(void* self, const double* x, double* value) {
    (void)self;
    *value = x[0];
    return PHISD_OK;
}

static phisd_status matrix(void* self, const double* x, phisd_csr* out) {
    System* system = self;
    const int64_t sense = same(system->fault, "transposed") ? -1 : 1;
    int64_t entries = 0;
    (void)x;
    for (int64_t i = 0; i < points; ++i) {
        for (int64_t j = i > 0 ? i - 1 : 0; j <= i + 1 && j < points; ++j) {
            system->column[entries] = j;
            system->value[entries++] = band(system, sense * (j - i));
        }
        system->row_start[i + 1] = entries;
    }
    *out =
        (phisd_csr){out->size, points, entries, system->row_start, system->column, system->value};
    return PHISD_OK;
}

static phisd_status grid(void* self, phisd_grid_info* info) {
    (void)self;
    info->dimensions = 1;
    info->points[0] = points;
    info->spacing[0] = info->diffusion = 1;
    info->boundary[0] = PHISD_BOUNDARY_DIRICHLET;
    return PHISD_OK;
}

static phisd_status create(const phisd_host* host, void** self) {
    System* system = calloc(1, sizeof *system);
    if (system == NULL) {
        return fail(host, PHISD_FAILED, "out of memory");
    }
    system->fault = host->parameter(host->context, "fault")->text;
    *self = system;
    return PHISD_OK;
}

static const void* extension(void* self, const char* name, uint32_t revision) {
    static const phisd_problem problem_table = {sizeof problem_table, unknowns, gradient};
    static const phisd_energy energy_table = {sizeof energy_table, energy};
    static const phisd_matrix matrix_table = {sizeof matrix_table, matrix};
    static const phisd_grid grid_table = {sizeof grid_table, grid};
    const char* fault = ((const System*)self)->fault;
    if (revision != 1) {
        return NULL;
    }
    if (same(name, PHISD_NON_GRADIENT) || (same(name, PHISD_PROBLEM) && same(fault, "both"))) {
        return &problem_table;
    }
    if (same(name, PHISD_ENERGY) && same(fault, "energy")) {
        return &energy_table;
    }
    if (same(name, PHISD_SPARSE_HESSIAN)) {
        return &matrix_table;
    }
    return same(name, PHISD_GRID) ? &grid_table : NULL;
}

const phisd_plugin* phisd_plugin_entry(void) {
    static const phisd_parameter parameters[] = {
        PARAMETER(PHISD_TYPE_TEXT, "fault", "none", "sign, transposed, both or energy.")};
    static const phisd_plugin plugin = {.size = sizeof plugin,
                                        .abi_version = PHISD_ABI_VERSION,
                                        .kind = PHISD_KIND_PROBLEM,
                                        .name = "faulty_system",
                                        .summary = "A linear system without an energy.",
                                        .parameter_count = 1,
                                        .parameters = parameters,
                                        .create = create,
                                        .destroy = free,
                                        .extension = extension};
    return &plugin;
}
