/* For LD_AUDIT: the dynamic linker finds none of the libraries in HIDDEN_LIBRARIES, which is of the
 * form "/liba.so.1/libb.so.2/". This needs no privileges, and no RPATH gets round it. */
#define _GNU_SOURCE
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

unsigned int la_version(unsigned int version) { return version; }

/* A hidden library is sought as "/NAME/", which no file can be and which the error then names. */
char* la_objsearch(const char* name, uintptr_t* cookie, unsigned int flag) {
    static char entry[FILENAME_MAX];
    const char* slash = strrchr(name, '/');
    snprintf(entry, sizeof entry, "/%s/", slash != NULL ? slash + 1 : name);
    return strstr(getenv("HIDDEN_LIBRARIES"), entry) != NULL ? entry : (char*)name;
}
