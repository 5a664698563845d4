/* Preloaded into ospo by the tests, to stand in for file systems and crashes that they cannot make.
 * FAULT names the fault. Where FAULT_RANK is set, that rank alone has it.
 *
 *   nfs        statfs reports NFS
 *   no_locks   fcntl has no locks, as on Lustre without the flock option
 *   own_locks  the locks of others cannot be seen, as on Lustre with localflock
 *   no_flock N flock fails with errno N
 *   no_space   there is no fallocate, as on Lustre over ZFS
 *   unshared   the root's lock file is not there, as in a folder that each node has its own of
 *   lose       pwrite to a finished .h5 file claims success and writes nothing
 *   close N    the Nth close (0: each) of a written .h5 or draft fails, and makes `faulted`
 *   header     pwrite of a finished .h5 file's first bytes fails, as H5Fclose would write them
 *   finalize   MPI_Finalize never returns
 *   sync       fdatasync of a finished .h5 file finds the disk full
 *   write      so does pwrite
 *   no_shm     /dev/shm is full
 *   no_window  MPI_Win_allocate_shared fails
 *   snapshot   wherever `kill` counts, copies a.h5 to RANK-N.snapshot, as a kill would leave it
 *   kill N     SIGKILL just before the Nth write, sync or rename of a .h5 file, its draft or its
 *              copy for filling in */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

static const char *own_rank(void) {
    const char *rank = getenv(getenv("PMI_RANK") ? "PMI_RANK" : "OMPI_COMM_WORLD_RANK");
    return rank ? rank : "0";
}

static bool has_fault(const char *name) {
    const char *fault = getenv("FAULT");
    const char *only = getenv("FAULT_RANK");
    return fault && strncmp(fault, name, strlen(name)) == 0 &&
           (!only || strcmp(only, own_rank()) == 0);
}

static bool ends_in(int descriptor, const char *suffix) {
    char link[32];
    char path[PATH_MAX];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t size = readlink(link, path, sizeof path);
    size_t length = strlen(suffix);
    return size >= (ssize_t)length && memcmp(path + size - length, suffix, length) == 0;
}

static long fault_number(void) {
    const char *fault = getenv("FAULT");
    return fault ? strtol(fault + strcspn(fault, " "), NULL, 10) : 0;
}

/* In the file's order, so that a status is read before the rest of its row. */
static void take_snapshot(long count) {
    char name[64], bytes[1 << 16];
    snprintf(name, sizeof name, "%s-%ld.snapshot", own_rank(), count);
    FILE *from = fopen("a.h5", "re"), *to = fopen(name, "we");
    if (!from || !to)
        abort();
    while (!feof(from) && !ferror(from))
        fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, from), to);
    fclose(from);
    fclose(to);
}

static void count_down(void) {
    static long count;
    count++;
    if (has_fault("snapshot"))
        take_snapshot(count);
    if (has_fault("kill ") && count == fault_number())
        raise(SIGKILL);
}

static int fail_with(int cause) {
    errno = cause;
    return -1;
}

static bool finds_disk_full(const char *fault, int descriptor) {
    bool is_results = ends_in(descriptor, ".h5");
    if (is_results || ends_in(descriptor, ".ospo-draft") || ends_in(descriptor, ".ospo-fill"))
        count_down();
    errno = ENOSPC;
    return is_results && has_fault(fault);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at) {
    if (has_fault("lose") && ends_in(descriptor, ".h5"))
        return (ssize_t)size;
    if (has_fault("header") && at == 0 && ends_in(descriptor, ".h5"))
        return fail_with(EIO);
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

int close(int descriptor) {
    static long count;
    bool fails = has_fault("close ") &&
                 (ends_in(descriptor, ".h5") || ends_in(descriptor, ".ospo-draft")) &&
                 (syscall(SYS_fcntl, descriptor, F_GETFL) & O_ACCMODE) == O_RDWR &&
                 (++count == fault_number() || fault_number() == 0);
    int result = (int)syscall(SYS_close, descriptor);
    if (fails)
        syscall(SYS_mknodat, AT_FDCWD, "faulted", 0644, 0);
    return fails ? fail_with(EIO) : result;
}

ssize_t read(int descriptor, void *bytes, size_t size) {
    if (has_fault("unshared") && ends_in(descriptor, ".ospo-lock"))
        return 0;
    return syscall(SYS_read, descriptor, bytes, size);
}

int flock(int descriptor, int operation) {
    return has_fault("no_flock ") ? fail_with((int)fault_number())
                                  : (int)syscall(SYS_flock, descriptor, operation);
}

int fallocate(int descriptor, int mode, off_t at, off_t size) {
    return has_fault("no_space") ? fail_with(EOPNOTSUPP)
                                 : (int)syscall(SYS_fallocate, descriptor, mode, at, size);
}

int MPI_Finalize(void);
int MPI_Finalize(void) {
    void *symbol = dlsym(RTLD_NEXT, "MPI_Finalize");
    int (*real)(void) = NULL;
    memcpy((void *)&real, (const void *)&symbol, sizeof real);
    int result = real();
    while (has_fault("finalize"))
        pause();
    return result;
}

/* Each handle is an int or a pointer, which are passed alike. */
typedef int Allocate(long size, int unit, void *info, void *ranks, void *start, void *window);
Allocate MPI_Win_allocate_shared;
int MPI_Win_allocate_shared(long size, int unit, void *info, void *ranks, void *start,
                            void *window) {
    void *symbol = dlsym(RTLD_NEXT, "MPI_Win_allocate_shared");
    Allocate *real = NULL;
    memcpy((void *)&real, (const void *)&symbol, sizeof real);
    return real(has_fault("no_window") ? -1 : size, unit, info, ranks, start, window);
}

int statvfs(const char *path, struct statvfs *about) {
    int descriptor = open(path, O_PATH | O_CLOEXEC);
    if (descriptor < 0)
        return -1;
    int result = fstatvfs(descriptor, about);
    close(descriptor);
    if (has_fault("no_shm") && strcmp(path, "/dev/shm") == 0)
        about->f_bavail = 0;
    return result;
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
    if (has_fault("no_locks") && (command == F_OFD_SETLK || command == F_OFD_GETLK))
        return fail_with(ENOSYS);
    if (has_fault("own_locks") && command == F_OFD_GETLK) {
        ((struct flock *)argument)->l_type = F_UNLCK;
        return 0;
    }
    return (int)syscall(SYS_fcntl, descriptor, command, argument);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
