/* Preloaded into ospo by the tests, to stand in for file systems and crashes that they cannot make.
 * FAULT names the fault. Where FAULT_RANK is set, that rank alone has it.
 *
 *   nfs        statfs reports NFS
 *   no_locks   fcntl has no locks, as on Lustre without the flock option
 *   sync       fdatasync of a finished .h5 file finds the disk full
 *   write      so does pwrite
 *   kill N     SIGKILL just before the Nth write, sync or rename of a .h5 file or its draft */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

static bool has_fault(const char *name) {
    const char *fault = getenv("FAULT");
    const char *only = getenv("FAULT_RANK");
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    return fault && strncmp(fault, name, strlen(name)) == 0 &&
           (!only || strcmp(only, rank ? rank : "0") == 0);
}

static bool ends_in(int descriptor, const char *suffix) {
    char link[32];
    char path[PATH_MAX];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t size = readlink(link, path, sizeof path);
    size_t length = strlen(suffix);
    return size >= (ssize_t)length && memcmp(path + size - length, suffix, length) == 0;
}

static void count_down(void) {
    static long count;
    const char *fault = getenv("FAULT");
    if (fault && has_fault("kill ") && ++count == strtol(fault + strlen("kill "), NULL, 10))
        raise(SIGKILL);
}

static bool finds_disk_full(const char *fault, int descriptor) {
    bool is_results = ends_in(descriptor, ".h5");
    if (is_results || ends_in(descriptor, ".ospo-draft"))
        count_down();
    errno = ENOSPC;
    return is_results && has_fault(fault);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at) {
    return finds_disk_full("write", descriptor)
               ? -1
               : syscall(SYS_pwrite64, descriptor, bytes, size, at);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t size, off64_t at) {
    return pwrite(descriptor, bytes, size, at);
}

int fdatasync(int descriptor) {
    return finds_disk_full("sync", descriptor) ? -1 : (int)syscall(SYS_fdatasync, descriptor);
}

int rename(const char *from, const char *to) {
    count_down();
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int statfs(const char *path, struct statfs *about) {
    int result = (int)syscall(SYS_statfs, path, about);
    if (has_fault("nfs") && strstr(path, "on_nfs"))
        about->f_type = 0x6969;
    return result;
}

int fcntl(int descriptor, int command, ...) {
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (has_fault("no_locks") && (command == F_OFD_SETLK || command == F_OFD_GETLK)) {
        errno = ENOSYS;
        return -1;
    }
    return (int)syscall(SYS_fcntl, descriptor, command, argument);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
