/* E = sum of (x[i+1] - x[i])^2 / 2 + c[i] x[i]^2 / 2 + x[i]^4 / 4, with c[0] = -3 and the other
 * c[i] = 1. Its index-1 saddle is x = 0. `-P fault=...` breaks it, at unknown `entry`. */
#include "faulty.h"

#include <pthread.h>

typedef struct {
    const phisd_host* host;
    const char* fault;
    int64_t n, entry, calls;
    int64_t *row_start, *column;
    double* value;
} Chain;

static int has(const void* self, const char* fault) {
    return same(((const Chain*)self)->fault, fault);
}
static double spring(int64_t i) { return i == 0 ? -3 : 1; }
static double neighbours(const Chain* c, int64_t i) { return (i > 0) + (i + 1 < c->n); }

static double laplacian(const Chain* c, const double* v, int64_t i) {
    return (i > 0 ? v[i] - v[i - 1] : 0) + (i + 1 < c->n ? v[i] - v[i + 1] : 0);
}

static int64_t recurse(int64_t depth) {
    volatile int64_t frame[64] = {depth};
    return depth < 0 ? 0 : recurse(frame[0] + 1) + frame[1];
}

static void overflow_on_worker(void* data, int64_t task, int32_t worker) {
    (void)task;
    volatile int* never = data;
    while (worker == 0 && *never == 0) {
    }
    recurse(0);
}

static void* crash_on_thread(void* unused) {
    crash();
    return unused;
}

static void end_the_process(const Chain* c) {
    int never = 0;
    pthread_t thread;
    if (has(c, "crash")) {
        crash();
    } else if (has(c, "abort")) {
        abort();
    } else if (has(c, "exit")) {
        exit(0);
    } else if (has(c, "overflow")) {
        recurse(0);
    } else if (has(c, "worker_overflow")) {
        c->host->parallel_for(c->host->context, 2, overflow_on_worker, &never);
    } else if (has(c, "thread_crash") &&
               pthread_create(&thread, NULL, crash_on_thread, NULL) == 0) {
        pthread_join(thread, NULL);
    }
}

static phisd_status unknowns(void* self, int64_t* n) {
    *n = has(self, "no_unknowns") ? 0 : ((Chain*)self)->n;
    return PHISD_OK;
}

static phisd_status gradient(void* self, const double* x, double* g) {
    Chain* c = self;
    end_the_process(c);
    if (++c->calls > 2 && has(c, "fails")) {
        return fail(c->host, PHISD_FAILED, "the licence has expired");
    }
    if (has(c, "odd_status")) {
        return 77;
    }
    if (has(c, "prints")) {
        printf("chatter {\n");
    }
    const int64_t unwritten = has(c, "unwritten") ? c->entry : -1;
    for (int64_t i = 0; i < c->n; ++i) {
        if (i != unwritten) {
            g[i] = laplacian(c, x, i) + spring(i) * x[i] + x[i] * x[i] * x[i];
        }
    }
    g[c->entry] *= has(c, "wrong_gradient") ? 1.01 : has(c, "nan_gradient") ? NAN : 1;
    g[c->entry] += has(c, "drifts") ? 1e-7 * (double)c->calls : 0;
    return PHISD_OK;
}

static phisd_status energy(void* self, const double* x, double* e) {
    const Chain* c = self;
    *e = has(c, "nan_energy") ? NAN : 0;
    for (int64_t i = 0; i < c->n; ++i) {
        *e += x[i] * (laplacian(c, x, i) + spring(i) * x[i] + x[i] * x[i] * x[i] / 2) / 2;
    }
    return PHISD_OK;
}

static phisd_status start(void* self, uint64_t seed, double* x) {
    const Chain* c = self;
    for (int64_t i = 0; i < c->n; ++i) {
        x[i] = 0.2 + 0.1 * sin((double)(seed + (uint64_t)i));
    }
    x[c->entry] *= has(c, "nan_start") ? NAN : 1;
    return PHISD_OK;
}

static phisd_status product(void* self, const double* x, int64_t count, const double* v,
                            double* out) {
    const Chain* c = self;
    for (int64_t j = 0; j < count; ++j, out += c->n, v += has(c, "first_of_block") ? 0 : c->n) {
        for (int64_t i = 0; i < c->n; ++i) {
            out[i] = laplacian(c, v, i) + (spring(i) + 3 * x[i] * x[i]) * v[i];
        }
        double mean = 0;
        for (int64_t i = 0; has(c, "dense_product") && i < c->n; ++i) {
            mean += v[i] / (double)c->n;
        }
        for (int64_t i = 0; i < c->n; ++i) {
            out[i] += 0.01 * mean;
        }
        out[c->entry] += has(c, "wrong_product") ? 0.01 * v[c->entry] : 0;
        out[c->entry] += has(c, "asymmetric_product") ? 0.01 * v[0] : 0;
        out[c->entry] *= has(c, "nan_product") ? NAN : 1;
    }
    return PHISD_OK;
}

/* The chain's Laplacian, and with x the rest of the Hessian. */
static void assemble(Chain* c, const double* x, phisd_csr* out) {
    int64_t e = 0;
    for (int64_t i = 0; i < c->n; ++i) {
        c->row_start[i] = e;
        for (int64_t j = has(c, "upper_triangle") || i == 0 ? i : i - 1; j <= i + 1 && j < c->n;
             ++j) {
            c->column[e] = j;
            c->value[e++] = j != i ? -1 : neighbours(c, i) + (x ? spring(i) + 3 * x[i] * x[i] : 0);
        }
    }
    c->row_start[c->n] = e;
    *out = (phisd_csr){out->size, c->n, e, c->row_start, c->column, c->value};
}

static phisd_status sparse_hessian(void* self, const double* x, phisd_csr* out) {
    Chain* c = self;
    assemble(c, x, out);
    const int64_t first = c->row_start[c->entry];
    c->column[first] = has(c, "negative_column") ? -1 : c->column[first];
    c->column[first + 1] = has(c, "repeated_column") ? c->column[first] : c->column[first + 1];
    c->column[out->entries - 1] += has(c, "column_too_large");
    c->row_start[c->entry] += has(c, "falling_rows") ? 1000000 : 0;
    c->value[first + 1] *= has(c, "wrong_matrix") ? 1.01 : has(c, "nan_matrix") ? NAN : 1;
    c->value[first] *= has(c, "asymmetric_matrix") ? 2 : 1;
    out->rows -= has(c, "wrong_rows");
    out->entries += has(c, "wrong_entries");
    out->value = has(c, "null_values") ? NULL : out->value;
    return PHISD_OK;
}

static phisd_status stiffness(void* self, const double* x, phisd_csr* out) {
    assemble(self, has(self, "moving_stiffness") ? x : NULL, out);
    return PHISD_OK;
}

static phisd_status grid(void* self, phisd_grid_info* info) {
    *info = (phisd_grid_info){
        info->size,
        1,
        {((Chain*)self)->n + has(self, "grid_too_large")},
        {1},
        {0},
        {has(self, "wrong_boundary") ? PHISD_BOUNDARY_DIRICHLET : PHISD_BOUNDARY_NEUMANN},
        1};
    return PHISD_OK;
}

static phisd_status traits(void* self, phisd_traits_info* info) {
    info->residual_weight = has(self, "zero_weight") ? 0 : 1;
    return PHISD_OK;
}

static phisd_status limits(void* self, int64_t* most, int64_t* constraints) {
    *most = has(self, "false_zero_mode") || has(self, "too_many_modes");
    *constraints = 0;
    return PHISD_OK;
}

static phisd_status modes(void* self, const double* x, int64_t* count, double* out) {
    (void)x;
    for (int64_t i = 0; i < ((Chain*)self)->n; ++i) {
        out[i] = 1;
    }
    *count = 1 + has(self, "too_many_modes");
    return PHISD_OK;
}

static phisd_status format(void* self, const double* x, const char** suffix, const char** bytes,
                           int64_t* length) {
    *suffix = has(self, "bad_suffix") ? "a/b" : "raw";
    *bytes = (const char*)x;
    *length = 0;
    return PHISD_OK;
}

static const void* required_table(const void* self) {
    static const phisd_problem whole = {sizeof whole, unknowns, gradient};
    static const phisd_problem null_gradient = {sizeof whole, unknowns, NULL};
    static const phisd_problem short_table = {sizeof whole - sizeof(void*), unknowns, gradient};
    return has(self, "no_table")        ? NULL
           : has(self, "null_gradient") ? &null_gradient
           : has(self, "short_table")   ? &short_table
                                        : &whole;
}

static const void* extension(void* self, const char* name, uint32_t revision) {
    static const phisd_energy energy_table = {sizeof energy_table, energy};
    static const phisd_start start_table = {sizeof start_table, start};
    static const phisd_traits traits_table = {sizeof traits_table, traits};
    static const phisd_hessian_product product_table = {sizeof product_table, NULL, product};
    static const phisd_hessian_product null_product = {sizeof product_table, NULL, NULL};
    static const phisd_matrix hessian_table = {sizeof hessian_table, sparse_hessian};
    static const phisd_matrix stiffness_table = {sizeof stiffness_table, stiffness};
    static const phisd_grid grid_table = {sizeof grid_table, grid};
    static const phisd_zero_modes modes_table = {sizeof modes_table, limits, modes};
    static const phisd_state_file file_table = {sizeof file_table, format};
    const struct {
        const char* name;
        const void* table;
    } offers[] = {
        {PHISD_PROBLEM, required_table(self)},
        {PHISD_ENERGY, &energy_table},
        {PHISD_START, &start_table},
        {PHISD_TRAITS, &traits_table},
        {PHISD_HESSIAN_PRODUCT, has(self, "null_product") ? &null_product : &product_table},
        {PHISD_SPARSE_HESSIAN, &hessian_table},
        {PHISD_STIFFNESS, &stiffness_table},
        {PHISD_GRID, &grid_table},
        {PHISD_ZERO_MODES, &modes_table},
        {PHISD_STATE_FILE, &file_table}};
    const phisd_host* host = ((Chain*)self)->host;
    if (revision != 1 || strstr(host->parameter(host->context, "without")->text, name) != NULL) {
        return NULL;
    }
    for (size_t i = 0; i < sizeof offers / sizeof offers[0]; ++i) {
        if (same(name, offers[i].name)) {
            return offers[i].table;
        }
    }
    return NULL;
}

static phisd_status create(const phisd_host* host, void** self) {
    const char* fault = host->parameter(host->context, "fault")->text;
    const int64_t n = integer(host, "n");
    if (same(fault, "refuses")) {
        return fail(host, PHISD_BAD_INPUT, "n must be prime");
    }
    Chain* c = malloc(sizeof *c);
    *c = (Chain){host,
                 fault,
                 n,
                 integer(host, "entry"),
                 0,
                 calloc(n + 1, sizeof(int64_t)),
                 calloc(3 * n, sizeof(int64_t)),
                 calloc(3 * n, sizeof(double))};
    *self = c;
    return PHISD_OK;
}

static void destroy(void* self) {
    Chain* c = self;
    if (has(c, "prints")) {
        printf("last words }");
    }
    free(c->row_start);
    free(c->column);
    free(c->value);
    free(c);
}

const phisd_plugin* phisd_plugin_entry(void) {
    static const phisd_parameter parameters[] = {
        PARAMETER(PHISD_TYPE_TEXT, "fault", "none", "What goes wrong."),
        PARAMETER(PHISD_TYPE_TEXT, "without", "", "Extensions to withhold."),
        PARAMETER(PHISD_TYPE_INTEGER, "n", "40", "Unknowns."),
        PARAMETER(PHISD_TYPE_INTEGER, "entry", "5", "Where it goes wrong.")};
    static const phisd_plugin plugin = {sizeof plugin,
                                        PHISD_ABI_VERSION,
                                        PHISD_KIND_PROBLEM,
                                        0,
                                        "faulty_problem",
                                        "A chain that misbehaves on request.",
                                        4,
                                        parameters,
                                        create,
                                        destroy,
                                        extension};
    return &plugin;
}
