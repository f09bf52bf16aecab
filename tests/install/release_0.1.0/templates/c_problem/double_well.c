/* A chain of n beads on springs, the first in a double well:
 * E = (x[0]^2 - 1)^2 + sum of (x[i] - x[i-1])^2 / 2. Its saddle is x = 0, where E = 1.
 *
 *     cc -shared -fPIC -O2 $(pkg-config --cflags phisd) double_well.c -o double_well.so
 */
#include <phisd/plugin.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t n;
} Chain;

static phisd_status unknowns(void* self, int64_t* n) {
    *n = ((const Chain*)self)->n;
    return PHISD_OK;
}

static phisd_status energy(void* self, const double* x, double* e) {
    const Chain* chain = self;
    *e = (x[0] * x[0] - 1) * (x[0] * x[0] - 1);
    for (int64_t i = 1; i < chain->n; ++i) {
        *e += (x[i] - x[i - 1]) * (x[i] - x[i - 1]) / 2;
    }
    return PHISD_OK;
}

static phisd_status gradient(void* self, const double* x, double* g) {
    const Chain* chain = self;
    g[0] = 4 * x[0] * (x[0] * x[0] - 1);
    for (int64_t i = 1; i < chain->n; ++i) {
        g[i] = x[i] - x[i - 1];
        g[i - 1] -= g[i];
    }
    return PHISD_OK;
}

static phisd_status start(void* self, uint64_t seed, double* x) {
    (void)seed;
    for (int64_t i = 0; i < ((const Chain*)self)->n; ++i) {
        x[i] = 0.3;
    }
    return PHISD_OK;
}

static phisd_status create(const phisd_host* host, void** self) {
    Chain* chain = malloc(sizeof *chain);
    if (chain == NULL) {
        host->message(host->context, PHISD_MESSAGE_REASON, "out of memory");
        return PHISD_FAILED;
    }
    chain->n = (int64_t)host->parameter(host->context, "n")->numbers[0];
    *self = chain;
    return PHISD_OK;
}

static const void* extension(void* self, const char* name, uint32_t revision) {
    static const phisd_problem problem_table = {sizeof problem_table, unknowns, gradient};
    static const phisd_energy energy_table = {sizeof energy_table, energy};
    static const phisd_start start_table = {sizeof start_table, start};
    (void)self;
    if (revision != 1) {
        return NULL;
    }
    if (strcmp(name, PHISD_PROBLEM) == 0) {
        return &problem_table;
    }
    if (strcmp(name, PHISD_ENERGY) == 0) {
        return &energy_table;
    }
    return strcmp(name, PHISD_START) == 0 ? &start_table : NULL;
}

const phisd_plugin* phisd_plugin_entry(void) {
    static const phisd_parameter parameters[] = {{
        .size = sizeof(phisd_parameter),
        .type = PHISD_TYPE_INTEGER,
        .name = "n",
        .help = "The number of beads.",
        .default_text = "5",
        .minimum = 1,
        .maximum = 1e6,
    }};
    static const phisd_plugin plugin = {
        .size = sizeof plugin,
        .abi_version = PHISD_ABI_VERSION,
        .kind = PHISD_KIND_PROBLEM,
        .name = "double_well",
        .summary = "A chain of beads, the first in a double well.",
        .parameter_count = sizeof parameters / sizeof parameters[0],
        .parameters = parameters,
        .create = create,
        .destroy = free,
        .extension = extension,
    };
    return &plugin;
}
