/* What the faulty plugins share: the parameter that chooses the fault, and ways to fail. */
#ifndef PHISD_TESTS_FAULTY_H
#define PHISD_TESTS_FAULTY_H

#include <phisd/plugin.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PARAMETER(kind, key, fallback, words)                                            \
    {                                                                                    \
        .size = sizeof(phisd_parameter), .type = (kind), .name = (key), .help = (words), \
        .default_text = (fallback)                                                       \
    }

static inline int same(const char* a, const char* b) { return strcmp(a, b) == 0; }

static inline int64_t integer(const phisd_host* host, const char* name) {
    return (int64_t)host->parameter(host->context, name)->numbers[0];
}

static inline phisd_status fail(const phisd_host* host, phisd_status status, const char* reason) {
    host->message(host->context, PHISD_MESSAGE_REASON, reason);
    return status;
}

/* Writes to a page that is read-only. */
static inline void crash(void) {
    static const char constant = 0;
    volatile char* volatile target = (volatile char*)&constant;
    *target = 1;
}

#endif
