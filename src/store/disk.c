#include "store/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/text.h"
#include "store/layout.h"

enum { LINKS_MOST = 40, STEM_MOST = 220, COPY_BYTES = 4 << 20 };

/* The kernel's own "not supported", which some network file systems let out. */
enum { KERNEL_ENOTSUPP = 524 };

/* Follows a last component that is a link, even one to a file that is yet to be made. */
static const char *follow_links(const char *path, Arena *arena) {
    for (int links = 0; links < LINKS_MOST; links++) {
        char target[PATH_MAX];
        ssize_t size = readlink(path, target, sizeof target);
        if (size <= 0)
            break;
        const char *slash = strrchr(path, '/');
        Text next = {.arena = arena};
        if (slash && target[0] != '/')
            ospo_text_add_bytes(&next, path, (size_t)(slash - path) + 1);
        ospo_text_add_bytes(&next, target, (size_t)size);
        path = ospo_text_string(&next);
    }
    return path;
}

static const char *in_folder(const Place *place, const char *base, const char *suffix,
                             Arena *arena) {
    Text path = {.arena = arena};
    ospo_text_format(&path, "%s/", place->folder[1] ? place->folder : "");
    if (*suffix && strlen(base) > STEM_MOST) /* the suffix must not take it past NAME_MAX */
        ospo_text_format(&path, "%08x%s", checksum_of_text(base), suffix);
    else
        ospo_text_format(&path, "%s%s", base, suffix);
    return ospo_text_string(&path);
}

Status place_find(const char *name, Arena *arena, Place *place, Error *error) {
    const char *path = follow_links(name, arena);
    const char *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path;
    Text folder = {.arena = arena};
    ospo_text_add_bytes(&folder, slash ? path : ".", slash ? (size_t)(base - path) : 1);
    TRY(ospo_arena_check(arena, error));
    char resolved[PATH_MAX];
    if (!realpath(ospo_text_string(&folder), resolved))
        return FAIL(error, STATUS_BAD_INPUT, "cannot write %s: the folder %s: %s", name,
                    ospo_text_string(&folder), strerror(errno));
    struct stat about;
    if (stat(name, &about) == 0 && !S_ISREG(about.st_mode))
        return FAIL(error, STATUS_BAD_INPUT, "cannot write %s: it is %s", name,
                    S_ISDIR(about.st_mode) ? "a folder" : "not a regular file");
    if (stat(name, &about) != 0 && errno != ENOENT)
        return FAIL(error, STATUS_BAD_INPUT, "cannot write %s: %s", name, strerror(errno));
    *place = (Place){.name = name, .folder = ospo_arena_text(arena, resolved)};
    TRY(ospo_arena_check(arena, error));
    place->path = in_folder(place, base, "", arena);
    place->lock = in_folder(place, base, ".ospo-lock", arena);
    place->draft = in_folder(place, base, ".ospo-draft", arena);
    place->fill_copy = in_folder(place, base, ".ospo-fill", arena);
    return ospo_arena_check(arena, error);
}

FileSystem place_file_system(const Place *place) {
    static const struct {
        uint32_t magic; /* from statfs(2), and for Lustre, GPFS, BeeGFS and ZFS their own sources */
        FileSystem kind;
    } known[] = {{0x6969, {"NFS", true}},         {0x517b, {"SMB", true}},
                 {0xff534d42, {"SMB", true}},     {0xfe534d42, {"SMB", true}},
                 {0x65735546, {"FUSE", true}},    {0x01021997, {"9P", true}},
                 {0x5346414f, {"AFS", true}},     {0x0bd00bd0, {"Lustre", false}},
                 {0x47504653, {"GPFS", false}},   {0x19830326, {"BeeGFS", false}},
                 {0x00c36400, {"CephFS", false}}, {0xef53, {"ext4", false}},
                 {0x58465342, {"XFS", false}},    {0x9123683e, {"Btrfs", false}},
                 {0x2fc12fc1, {"ZFS", false}},    {0x01021994, {"tmpfs", false}}};
    struct statfs about = {0};
    statfs(place->folder, &about);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if ((uint32_t)about.f_type == known[i].magic)
            return known[i].kind;
    return (FileSystem){"an unknown file system", false};
}

double place_room(const Place *place) {
    struct statfs about;
    if (statfs(place->folder, &about) != 0 || about.f_blocks == 0)
        return INFINITY;
    return (double)(geteuid() == 0 ? about.f_bfree : about.f_bavail) * (double)about.f_bsize;
}

Status place_check_room(const Place *place, double bytes, Error *error) {
    double room = place_room(place);
    if (bytes <= room)
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED,
                "not enough disk space for %s: it needs %.1f MB, and %s has %.1f MB free (a lower "
                "report.trace_points makes a smaller file)",
                place->name, bytes / 1e6, place->folder, room / 1e6);
}

/* 0, or the cause of the failure; ENOSYS wherever the file system has no such thing. */
static int allocate(int descriptor, off_t bytes) {
    while (fallocate(descriptor, 0, 0, bytes) != 0)
        if (errno != EINTR)
            return errno == EOPNOTSUPP || errno == KERNEL_ENOTSUPP ? ENOSYS : errno;
    return 0;
}

bool place_can_reserve(const Place *place) {
    int descriptor = open(place->lock, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool can = allocate(descriptor, 1) != ENOSYS;
    close(descriptor);
    return can;
}

Status disk_reserve(int descriptor, const char *name, double bytes, Error *error) {
    int cause = allocate(descriptor, (off_t)bytes);
    if (cause == 0 || cause == ENOSYS)
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED, "cannot reserve %.1f MB of disk space for %s: %s",
                bytes / 1e6, name, strerror(cause));
}

Status disk_sync(int descriptor, const char *name, Error *error) {
    if (fdatasync(descriptor) == 0 || errno == EINVAL)
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED, "cannot write %s: %s", name, strerror(errno));
}

static Status refuse_copy(const Place *place, int cause, Error *error) {
    return FAIL(error, STATUS_FAILED, "cannot copy %s: %s", place->name, strerror(cause));
}

Status place_copy_to_draft(const Place *place, const Context *context, Error *error) {
    char *buffer = NEW(context->arena, char, COPY_BYTES);
    TRY(ospo_arena_check(context->arena, error));
    struct stat about;
    const int from = disk_open(place->path, O_RDONLY, context->arena);
    if (from < 0 || fstat(from, &about) != 0)
        return refuse_copy(place, errno, error);
    TRY(place_check_room(place, (double)about.st_size, error));
    const int to = disk_open(place->draft, O_WRONLY | O_CREAT | O_EXCL, context->arena);
    if (to < 0)
        return refuse_copy(place, errno, error);
    fchmod(to, (about.st_mode & ACCESSPERMS) | S_IRUSR | S_IWUSR);
    TRY(disk_reserve(to, place->name, (double)about.st_size, error));
    for (off_t at = 0; at < about.st_size;) {
        TRY(ospo_check_stop(context, error));
        ssize_t size = pread(from, buffer, COPY_BYTES, at);
        size = size > 0 ? pwrite(to, buffer, (size_t)size, at) : size;
        if (size <= 0)
            return refuse_copy(place, size < 0 ? errno : EIO, error);
        at += size;
    }
    return disk_sync(to, place->name, error);
}

static int rename_to_new(const Place *place) {
    int result = renameat2(AT_FDCWD, place->draft, AT_FDCWD, place->path, RENAME_NOREPLACE);
    if (result == 0 || errno == EEXIST)
        return result;
    if (access(place->path, F_OK) == 0) { /* a file system without that flag */
        errno = EEXIST;
        return -1;
    }
    return rename(place->draft, place->path);
}

Status place_publish(const Place *place, bool replace, Error *error) {
    struct stat old;
    if (replace && stat(place->path, &old) == 0) {
        if (chown(place->draft, (uid_t)-1, old.st_gid) != 0)
            old.st_mode &= ~(mode_t)S_IRWXG; /* they were meant for another group */
        chmod(place->draft, old.st_mode & ACCESSPERMS);
    }
    if ((replace ? rename(place->draft, place->path) : rename_to_new(place)) != 0)
        return FAIL(error, STATUS_FAILED, "cannot create %s: %s", place->name, strerror(errno));
    int folder = open(place->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) { /* not every file system syncs folders */
        fsync(folder);
        close(folder);
    }
    return STATUS_OK;
}

static void close_descriptor(void *descriptor) {
    if (*(int *)descriptor >= 0)
        close(*(int *)descriptor);
}

int disk_open(const char *path, int flags, Arena *arena) {
    int *descriptor = NEW(arena, int, 1);
    if (!descriptor)
        return -1;
    *descriptor = -1;
    ospo_arena_defer(arena, close_descriptor, descriptor);
    *descriptor = open(path, flags | O_CLOEXEC, DEFFILEMODE);
    return *descriptor;
}
