/* M = diag(2, 3, 4, 2, 3, 4, ...). `-M fault=...` breaks it, at unknown `entry`. */
#include "faulty.h"

typedef struct {
    const phisd_host* host;
    const char* fault;
    int64_t n, entry, updates;
} Diagonal;

static int has(const void* self, const char* fault) {
    return same(((const Diagonal*)self)->fault, fault);
}

static double weight(const Diagonal* m, int64_t i) {
    const double own = (double)(2 + i % 3);
    if (i == m->entry) {
        return has(m, "indefinite") ? -own : has(m, "remembers") ? own * (double)m->updates : own;
    }
    return has(m, "negative") ? -own : own;
}

static phisd_status ask_hessian(const Diagonal* m, const double* x) {
    const phisd_matrix* table = m->host->extension(m->host->context, PHISD_SPARSE_HESSIAN, 1);
    phisd_csr hessian = {.size = sizeof hessian};
    return table->matrix(m->host->context, x, &hessian);
}

static phisd_status update(void* self, const double* x) {
    Diagonal* m = self;
    ++m->updates;
    if (has(m, "ignores_failure")) {
        ask_hessian(m, x);
    }
    if (has(m, "needs_hessian")) {
        return ask_hessian(m, x);
    }
    return has(m, "fails") ? fail(m->host, PHISD_FAILED, "the pivot is zero") : PHISD_OK;
}

static phisd_status solve(void* self, int64_t count, const double* b, double* out) {
    const Diagonal* m = self;
    const int64_t unwritten = has(m, "unwritten") ? m->entry : -1;
    if (has(m, "crash")) {
        crash();
    }
    if (has(m, "asks_in_solve")) {
        return ask_hessian(m, b);
    }
    for (int64_t j = 0; j < count; ++j, out += m->n, b += has(m, "first_of_block") ? 0 : m->n) {
        for (int64_t i = 0; i < m->n; ++i) {
            if (i != unwritten) {
                out[i] = b[i] / weight(m, i);
            }
        }
        out[m->entry] *= has(m, "nan") ? NAN : has(m, "singular") ? 0 : 1;
        out[m->entry] += has(m, "asymmetric") ? 0.01 * b[0] : has(m, "nonlinear") ? 0.01 : 0;
    }
    return PHISD_OK;
}

static phisd_status apply(void* self, int64_t count, const double* v, double* out) {
    const Diagonal* m = self;
    for (int64_t j = 0; j < count; ++j, out += m->n, v += m->n) {
        for (int64_t i = 0; i < m->n; ++i) {
            out[i] = v[i] * weight(m, i);
        }
        out[m->entry] *= has(m, "wrong_apply") ? 1.01 : 1;
    }
    return PHISD_OK;
}

static phisd_status update_cost(void* self, double* solves) {
    *solves = has(self, "nan_cost") ? NAN : 1;
    return PHISD_OK;
}

static const void* extension(void* self, const char* name, uint32_t revision) {
    static const phisd_metric whole = {sizeof whole, update, solve};
    static const phisd_metric null_solve = {sizeof whole, update, NULL};
    static const phisd_metric short_table = {sizeof(uint32_t), update, solve};
    static const phisd_apply apply_table = {sizeof apply_table, apply};
    static const phisd_update_cost cost_table = {sizeof cost_table, update_cost};
    if (revision != 1) {
        return NULL;
    }
    if (same(name, PHISD_METRIC)) {
        return has(self, "null_solve")    ? &null_solve
               : has(self, "short_table") ? &short_table
                                          : &whole;
    }
    if (same(name, PHISD_UPDATE_COST)) {
        return &cost_table;
    }
    return same(name, PHISD_APPLY) ? &apply_table : NULL;
}

static phisd_status create(const phisd_host* host, void** self) {
    const phisd_problem* problem = host->extension(host->context, PHISD_PROBLEM, 1);
    Diagonal* m = malloc(sizeof *m);
    *m = (Diagonal){host, host->parameter(host->context, "fault")->text, 0, integer(host, "entry"),
                    0};
    *self = m;
    return problem->unknowns(host->context, &m->n);
}

const phisd_plugin* phisd_plugin_entry(void) {
    static const phisd_parameter parameters[] = {
        PARAMETER(PHISD_TYPE_TEXT, "fault", "none", "What goes wrong."),
        PARAMETER(PHISD_TYPE_INTEGER, "entry", "5", "Where it goes wrong.")};
    static const phisd_plugin plugin = {sizeof plugin,
                                        PHISD_ABI_VERSION,
                                        PHISD_KIND_METRIC,
                                        0,
                                        "faulty_metric",
                                        "A diagonal that misbehaves on request.",
                                        2,
                                        parameters,
                                        create,
                                        free,
                                        extension};
    return &plugin;
}
