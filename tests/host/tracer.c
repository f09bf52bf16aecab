/* For LD_PRELOAD: reports each fsync and each rename that succeeds on stderr. */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int fsync(int descriptor) {
    char link[64];
    char path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, sizeof path - 1) > 0) {
        fprintf(stderr, "fsync %s\n", path);
    }
    return 0;
}

int rename(const char* from, const char* to) {
    const int failed = renameat(AT_FDCWD, from, AT_FDCWD, to);
    if (!failed) {
        fprintf(stderr, "rename %s\n", to);
    }
    return failed;
}
